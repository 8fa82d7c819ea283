#include "device-backends/simulation/wall_picture.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace blinktrack::scene {
namespace {

constexpr double kDotSigma = 0.004;  // In picture widths.
constexpr double kDotPeak = 260;
// An infrared filter passes this share of a room's light.
constexpr double kInfraredShare = 0.2;
constexpr double kLedPeak = 500;
// A camera that is set for lasers sees this share of a shown picture's levels.
constexpr double kDisplayShare = 0.15;
constexpr Seconds kShutter{0.004};
// The surface is drawn once. Frames copy it at this many offsets in turn, so that its noise varies.
constexpr int kNoiseShifts = 4;

}  // namespace

Bytes& WallPicture::Take(int width, int height, double brightness, Time time, int64_t exposure) {
  const size_t size = size_t{1} * width * height;
  if (std::tie(width, height, brightness) != std::tie(width_, height_, brightness_)) {
    std::tie(width_, height_, brightness_) = std::tie(width, height, brightness);
    std::minstd_rand random;
    surface_.resize(size + kNoiseShifts);
    for (size_t i = 0; i < surface_.size(); ++i) {
      const int x = static_cast<int>(i % width);
      const int y = static_cast<int>(i / width);
      const double level = 85 - 50.0 * std::abs(x - width / 2) / width - 20.0 * y / height +
                           static_cast<double>(random() % 5);
      surface_[i] = static_cast<uint8_t>(
          std::min(255.0, level * brightness * (view_.room ? kInfraredShare : 1)));
    }
  }
  const auto first = surface_.begin() + (exposure & (kNoiseShifts - 1));
  pixels_.assign(first, first + static_cast<ptrdiff_t>(size));
  const ByteSpan shown = shown_.Take(width, height);
  for (size_t i = 0; i < shown.size(); ++i)
    pixels_[i] =
        static_cast<uint8_t>(std::min(255.0, pixels_[i] + kDisplayShare * brightness * shown[i]));
  const WallScene& wall = *view_.wall;
  DrawDot(WallScene::kReflection, kDotPeak * brightness);
  if (view_.room) {
    for (const auto& [x, y, distance_m] : view_.room->LightsAt(time, width, height))
      DrawGlow(x, y, (1 + 0.6 / std::max(distance_m, 0.1)) * width / 640, kLedPeak * brightness);
    return pixels_;
  }
  for (int pen = 0; pen < wall.pens(); ++pen) {
    if (wall.ButtonHeld(pen, time) && wall.Lit(pen, exposure))
      DrawDot(wall.PenPosition(pen, time),
              kDotPeak * brightness * wall.LitShare(pen, time, kShutter));
  }
  return pixels_;
}

void WallPicture::DrawDot(WallPoint place, double peak) {
  place = view_.mounting.InPicture(place);
  DrawGlow(place.x * width_, place.y * height_, kDotSigma * width_, peak);
}

void WallPicture::DrawGlow(double x, double y, double sigma, double peak) {
  const auto clamped = [](double value, int size) {
    return static_cast<int>(std::clamp<double>(value, 0, size));
  };
  for (int row = clamped(y - 4 * sigma, height_); row < clamped(y + 4 * sigma + 1, height_);
       ++row) {
    for (int column = clamped(x - 4 * sigma, width_); column < clamped(x + 4 * sigma + 1, width_);
         ++column) {
      const double squared = (column - x) * (column - x) + (row - y) * (row - y);
      uint8_t& pixel = pixels_[row * width_ + column];
      pixel = static_cast<uint8_t>(
          std::min(255.0, pixel + peak * std::exp(-squared / (2 * sigma * sigma))));
    }
  }
}

}  // namespace blinktrack::scene
