#include "device-backends/core/light_meter.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "device-backends/base/median.h"

namespace blinktrack {
namespace {

constexpr double kBrightestShare = 0.02;
// About this many pixels are sampled along each side.
constexpr int kMeterSamples = 120;
// A darker row is mostly noise.
constexpr double kMinMeteredRow = 24;

}  // namespace

int WhiteLevelOf(const Image& image, std::span<const Rectangle> masks) {
  std::vector<uint8_t> levels;
  for (int y = 0; y < image.height; y += 1 + image.height / kMeterSamples) {
    for (int x = 0; x < image.width; x += 1 + image.width / kMeterSamples) {
      if (std::ranges::none_of(masks, [&](const Rectangle& mask) { return mask.Contains(x, y); }))
        levels.push_back(image.row(y)[x]);
    }
  }
  if (levels.empty()) return 0;
  const double brighter = kBrightestShare * static_cast<double>(levels.size());
  const auto white = levels.begin() + static_cast<ptrdiff_t>(brighter);
  std::ranges::nth_element(levels, white, std::greater());
  return image.chroma.limited_range ? std::clamp((*white - 16) * 255 / 219, 0, 255) : *white;
}

void FlickerMeter::Add(const Image& image) {
  std::vector<double> means;
  std::vector<double> changes;
  for (int y = 0; y < image.height; y += 1 + image.height / kMeterSamples) {
    const double mean =
        std::accumulate(image.row(y), image.row(y) + image.width, 0.0) / image.width;
    if (means.size() < row_means_.size() && mean > kMinMeteredRow)
      changes.push_back(std::abs(mean - row_means_[means.size()]) / mean);
    means.push_back(mean);
  }
  if (!row_means_.empty()) ripples_.push_back(MedianOf(std::move(changes)));
  row_means_ = std::move(means);
}

double FlickerMeter::ripple() const { return MedianOf(ripples_); }

}  // namespace blinktrack
