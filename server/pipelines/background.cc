#include "server/pipelines/background.h"

#include <algorithm>
#include <cmath>

#include "server/pipelines/lit_runs.h"

namespace blinktrack {
namespace {

// Each frame teaches this many pixels, in a band of rows that sweeps down the picture.
constexpr int kPixelsTaught = 48'000;

// The mean and the noise are averages over about these times.
constexpr double kMeanMemoryS = 0.7;
constexpr double kNoiseMemoryS = 2;
// In a large picture a pixel is seldom taught, and one noisy look must not count for too much.
constexpr double kLargestMeanShare = 0.3;
constexpr double kLargestNoiseShare = 0.06;
// The first sweeps are averaged evenly, from this guess of the noise.
constexpr int kFirstSweeps = 10;
constexpr int kFirstDeviation = 3;

// The fastest that levels change, for each second.
constexpr double kRise = 12;
constexpr double kFall = 4;
constexpr double kCoveredFall = 1;
constexpr double kFormerRise = 1;

// Wider than a dot, in picture widths.
constexpr double kHealingReach = 0.04;

// When this share of the picture has been dark for this long, the lights have been dimmed.
constexpr double kDimmedShare = 0.8;
constexpr double kDimmedS = 2;
constexpr int kDimmedGrid = 16;

constexpr int kBrightestLevel = 255 << kLevelBits;

int16_t Levels(double levels) {
  return static_cast<int16_t>(std::clamp(levels * (1 << kLevelBits), 1.0, 1.0 * kBrightestLevel));
}

int16_t Share(double share) { return static_cast<int16_t>(std::min(share * 32768, 32767.0)); }

}  // namespace

bool Background::Suits(const Image& image) const {
  return image.width == width_ && image.height == height_ && image.stride == stride_;
}

void Background::Start(const Image& image, int threshold) {
  width_ = image.width;
  height_ = image.height;
  stride_ = image.stride;
  pitch_ = width_ + 2 * kLevelGuard;
  threshold_ = threshold;
  next_row_ = sweeps_ = 0;
  covered_s_ = 0;
  mean_.resize(size_t{1} * pitch_ * height_);
  for (int y = 0; y < height_; ++y) {
    for (int x = -kLevelGuard; x < width_ + kLevelGuard; ++x) {
      mean_[IndexOf(x, y)] =
          static_cast<int16_t>(image.row(y)[std::clamp(x, 0, width_ - 1)] << kLevelBits);
    }
  }
  former_ = mean_;
  deviation_.assign(mean_.size(), kFirstDeviation << kLevelBits);
  limits_.assign(size_t{1} * stride_ * height_ + kLimitsOverrun, 255);
  UpdateLimits(0, height_ - 1);
}

void Background::SetThreshold(int threshold) {
  if (std::exchange(threshold_, threshold) != threshold) UpdateLimits(0, height_ - 1);
}

void Background::Learn(const Image& image, double seconds, std::span<const Shelter> shelters) {
  covered_s_ = MostlyCovered(image) ? covered_s_ + seconds : 0;
  if (covered_s_ > kDimmedS) return Start(image, threshold_);

  const int rows = std::clamp(kPixelsTaught / width_, 1, height_);
  const int frames_in_a_sweep = (height_ + rows - 1) / rows;
  const Lesson lesson = LessonFor(seconds * frames_in_a_sweep);
  const int top = next_row_;
  const int bottom = std::min(top + rows, height_) - 1;
  for (int y = top; y <= bottom; ++y) LearnOneRow(image, y, lesson, shelters);
  UpdateLimits(top, bottom);
  next_row_ = (bottom + 1) % height_;
  if (next_row_ == 0 && sweeps_ < kFirstSweeps) ++sweeps_;
}

Lesson Background::LessonFor(double seconds) const {
  const double even_share = sweeps_ < kFirstSweeps ? 1.0 / (sweeps_ + 2) : 0;
  const double band = std::max(threshold_, 2 * kFirstDeviation);
  return {.share = Share(std::max(even_share, std::min(seconds / kMeanMemoryS, kLargestMeanShare))),
          .deviation_share = Share(
              std::max(even_share / 2, std::min(seconds / kNoiseMemoryS, kLargestNoiseShare))),
          .band = Levels(band),
          .rise = Levels(std::max(kRise * seconds, even_share * band)),
          .fall = Levels(std::max(kFall * seconds, even_share * band)),
          .covered_fall = Levels(kCoveredFall * seconds),
          .former_step = Levels(kFormerRise * seconds)};
}

LevelRow Background::RowAt(int y) {
  return {&mean_[IndexOf(0, y)], &deviation_[IndexOf(0, y)], &former_[IndexOf(0, y)]};
}

void Background::LearnOneRow(const Image& image, int y, const Lesson& lesson,
                             std::span<const Shelter> shelters) {
  const LevelRow row = RowAt(y);
  const auto each_sheltered = [&](auto visit) {
    for (const auto& [box, drift] : shelters) {
      if (y < box.top || y > box.bottom) continue;
      for (int x = box.left; x <= box.right; ++x) visit(x, drift);
    }
  };
  kept_.clear();
  each_sheltered([&](int x, double drift) {
    const double step = std::clamp<double>(drift * (1 << kLevelBits) * lesson.share / 32768,
                                           -lesson.fall, lesson.rise);
    kept_.insert(kept_.end(), {static_cast<int16_t>(std::clamp<double>(
                                   std::round(row.mean[x] + step), 0, kBrightestLevel)),
                               row.deviation[x]});
  });
  if (LearnRow(image.row(y), width_, lesson, row)) Heal(image.row(y), lesson, row.mean);
  each_sheltered([&, next = kept_.begin()](int x, double /*drift*/) mutable {
    row.mean[x] = *next++;
    row.deviation[x] = *next++;
  });
  std::fill_n(row.mean - 3, 3, row.mean[0]);
  std::fill_n(row.mean + width_, 3, row.mean[width_ - 1]);
}

// A dot that was in the first picture leaves a bright spot in the background. It shows as a pixel
// that has fallen to just the level of the undisturbed surface on either side.
void Background::Heal(const uint8_t* pixels, const Lesson& lesson, int16_t* mean) const {
  const int reach = 1 + static_cast<int>(kHealingReach * width_);
  for (int x = 0; x < width_; ++x) {
    const int level = pixels[x] << kLevelBits;
    if (level - mean[x] >= -lesson.band) continue;
    const auto matches = [&](int side) {
      side = std::clamp(side, 0, width_ - 1);
      return std::abs(level - mean[side]) < lesson.band / 2 &&
             std::abs((pixels[side] << kLevelBits) - mean[side]) < lesson.band / 2;
    };
    if (matches(x - reach) && matches(x + reach))
      mean[x] = static_cast<int16_t>((mean[x] + level) / 2);
  }
}

bool Background::MostlyCovered(const Image& image) const {
  int uncovered = 0;
  for (int i = 0; i < kDimmedGrid * kDimmedGrid; ++i) {
    const int x = (2 * (i % kDimmedGrid) + 1) * width_ / (2 * kDimmedGrid);
    const int y = (2 * (i / kDimmedGrid) + 1) * height_ / (2 * kDimmedGrid);
    if (image.row(y)[x] >= MeanAt(x, y) - std::max(threshold_, 2 * kFirstDeviation)) ++uncovered;
    if (uncovered > (1 - kDimmedShare) * kDimmedGrid * kDimmedGrid) return false;
  }
  return true;
}

void Background::Absorb(const Image& image, const PixelBox& box) {
  for (int y = box.top; y <= box.bottom; ++y) {
    for (int x = box.left; x <= box.right; ++x) {
      int16_t& mean = mean_[IndexOf(x, y)];
      const int level = image.row(y)[x] << kLevelBits;
      if (level - mean > threshold_ << (kLevelBits - 1)) mean = static_cast<int16_t>(level);
    }
  }
  UpdateLimits(box.top, box.bottom);
}

void Background::UpdateLimits(int top, int bottom) {
  for (int y = top; y <= bottom && width_ > 0; ++y) {
    const auto near = [&](int rows) {
      return &mean_[IndexOf(0, std::clamp(y + rows, 0, height_ - 1))];
    };
    const std::array<const int16_t*, 5> means = {near(-3), near(-1), near(0), near(1), near(3)};
    LimitRow(means.data(), &deviation_[IndexOf(0, y)], width_, threshold_,
             &limits_[size_t{1} * y * stride_]);
  }
}

}  // namespace blinktrack
