#include "server/pipelines/blobs/scene_model.h"

#include <algorithm>
#include <cmath>

namespace blinktrack {
namespace {

// The background moves a quarter of the way to the picture at most this often. So it shows a new
// slide within half a second, and a dot that is missed in one frame still stands out in the next.
constexpr double kBlendIntervalS = 0.025;
// A larger change around a dot is new content, and not a drift in the lighting.
constexpr int kMaxDrift = 24;
// A smaller change is noise, which would accumulate under a dot that is held still.
constexpr int kMinDrift = 2;
constexpr double kHighlightIntervalS = 0.5;
constexpr int kHighlightRise = 48;
constexpr int kHighlightFall = 1;

// Noise is a running mean over about this time. Each sample is capped a few levels above the mean,
// so that moving content barely raises it.
constexpr double kNoiseMemoryS = 1;
constexpr float kMaxNoiseExcess = 3;
constexpr float kMaxNoise = 16;
constexpr float kInitialNoise = 4;
constexpr int kFramesToLearnNoise = 8;
constexpr int kNoiseInterleave = 7;
// What a change must exceed the noise by where clipping leaves no room for the full threshold.
constexpr int kClippedThreshold = 3;
// By plane. Value includes chroma noise, which cameras and codecs make larger than luma noise.
constexpr std::array kThresholdFactors = {1, 2};

// White is the level that this share of the blocks reach. A few lamps are fewer than that.
constexpr double kWhiteShare = 0.015;
constexpr int kMinWhiteBlocks = 6;
constexpr double kWhiteDecayPerS = 4;
constexpr std::array kWhiteMargins = {22, 30};  // By plane.

// New content counts if it is near white, and has come up in this share of the blocks.
constexpr double kNewContentShare = 0.01;
constexpr double kMostlyNewShare = 0.25;
constexpr double kLiveDisplayS = 30;
constexpr double kNearWhite = 0.8;
constexpr int kMaxNewContentChecks = 256;

constexpr int kOverexposedLevel = 246;
constexpr double kOverexposedShare = 0.04;
constexpr double kOverexposureDebounceS = 0.9;

// A grey picture's chroma stays this near to neutral. The row spacing is less than a halo's size.
constexpr int kMaxGreyChroma = 8;
constexpr int kTintRowSpacing = 4;
constexpr size_t kUsualMarkedDots = 256;

bool HasTint(const Plane& chroma) {
  for (int y = 0; y < chroma.height(); y += kTintRowSpacing) {
    if (std::any_of(chroma.row(y), chroma.row(y) + chroma.width(),
                    [](int level) { return std::abs(level - 128) > kMaxGreyChroma; }))
      return true;
  }
  return false;
}

}  // namespace

bool SceneModel::IsCompatible(const Image& image) const {
  return image.width == width_ && image.height == height_ && image.has_colour() == (planes_ > 1);
}

void SceneModel::SetMasks(std::span<const Rectangle> masks) {
  masks_.assign(masks.begin(), masks.end());
  for (int index = 0; index < std::ssize(blocks_); ++index) {
    const PixelBox cells = CellsOf(index);
    blocks_[index].masked = std::ranges::any_of(masks_, [&](const Rectangle& mask) {
      return mask.Contains(kCellPixels * cells.left, kCellPixels * cells.top) &&
             mask.Contains(kCellPixels * cells.right + 1, kCellPixels * cells.bottom + 1);
    });
  }
}

void SceneModel::ResetWhite() {
  held_white_ = {};
  recent_whites_ = {};
}

void SceneModel::ForEachBlockOf(const PixelBox& box, int margin, const auto& visit) {
  ForEachIn(BlocksOf(box, margin),
            [&](int column, int row) { visit(blocks_[IndexOf(column, row)]); });
}

void SceneModel::Start(const Image& image) {
  width_ = image.width;
  height_ = image.height;
  planes_ = image.has_colour() ? static_cast<int>(now_.size()) : 1;
  for (Plane& plane : std::span(now_).first(planes_))
    plane.Resize(ChromaSize(width_), ChromaSize(height_));
  blocks_.assign(static_cast<size_t>(columns()) * rows(), {{kInitialNoise, kInitialNoise}});
  for (auto& extremes : extremes_) extremes.assign(blocks_.size() + kSpareBlocks, {});
  risen_.reserve(blocks_.size());
  changed_.reserve(blocks_.size());
  dots_.clear();
  dots_.reserve(kUsualMarkedDots);
  SetMasks(std::vector(masks_));
  frames_ = 0;
  ResetWhite();
  new_content_s_ = kLongAgoS;
  shows_colour_ = false;
}

void SceneModel::Observe(const ImageFrame& frame, double seconds, int threshold) {
  const bool first = !IsCompatible(frame.image);
  if (first) Start(frame.image);
  now_s_ += frame_s_ = seconds;
  threshold_ = threshold;
  ReduceToCells(frame.image, now_);
  std::fill_n(now_[kLuma].row(0), std::min(ChromaSize(frame.stamped_pixels), now_[kLuma].width()),
              0);
  if (first) {
    background_ = now_;
    highlights_ = now_[kLuma];
  }
  for (int plane = 0; plane < brightness_planes(); ++plane)
    MeasureBlocks(now_[plane], background_[plane], extremes_[plane]);
  shows_colour_ = shows_colour_ || (planes_ > 1 && (HasTint(now_[kCb]) || HasTint(now_[kCr])));
  ClassifyBlocks();
  dots_.clear();
  for (int plane = 0; plane < brightness_planes(); ++plane) {
    measured_white_[plane] = MeasureWhite(plane);
    white_[plane] = std::max(static_cast<int>(held_white_[plane]), measured_white_[plane]);
  }
}

void SceneModel::ClassifyBlocks() {
  changed_.clear();
  risen_.clear();
  const int planes = brightness_planes();
  // Fast path: nearly every block changes by less than the base threshold.
  const int least = std::min(threshold_, kClippedThreshold);
  for (int index = 0, count = static_cast<int>(blocks_.size()); index < count; ++index) {
    Block& block = blocks_[index];
    block.near_clipped = block.near_last_dot = block.changed = block.has_dot = false;
    bool risen = false;
    for (int plane = 0; plane < planes; ++plane) {
      const BlockExtremes own = extremes_[plane][index];
      const int change = std::max(own.rise, own.fall);
      if (change <= (own.level < kFullyClippedLevel ? threshold_ : least)) continue;
      block.changed |= change > Threshold(plane, index);
      risen |= own.rise > RiseThreshold(plane, index, own.level);
    }
    if (block.changed) changed_.push_back(index);
    if (risen && !block.masked) risen_.push_back(index);
  }
  mostly_new_ =
      static_cast<double>(changed_.size()) > kMostlyNewShare * static_cast<double>(blocks_.size());
  for (const MarkedDot& dot : dots_)
    ForEachBlockOf(dot.halo, 1, [](Block& block) { block.near_last_dot = true; });
  const BlockExtremes* luma = extremes_[kLuma].data();
  for (int index = 0, count = static_cast<int>(blocks_.size()); index < count; ++index) {
    if (luma[index].background > kMaxRingingLevel)
      ForEachBlockOf(CellsOf(index), 1, [](Block& block) { block.near_clipped = true; });
  }
}

// Returns 0 for a level below the held white, since only a higher one matters. Blocks near a
// clipped background are skipped, because they show windows and lamps, and not the display.
int SceneModel::MeasureWhite(int plane) const {
  LevelHistogram levels;
  const BlockExtremes* extremes = extremes_[plane].data();
  const auto held = static_cast<int>(held_white_[plane]);
  for (size_t index = 0, count = blocks_.size(); index < count; ++index) {
    if (extremes[index].level < held) continue;
    const Block& block = blocks_[index];
    if (!block.masked && !block.near_clipped && !block.near_last_dot && !block.has_dot)
      levels.Add(extremes[index].level);
  }
  return levels.ReachedBy(std::max(
      kMinWhiteBlocks, static_cast<int>(kWhiteShare * static_cast<double>(blocks_.size()))));
}

int SceneModel::WhiteMargin(int plane) const {
  const int margin = kWhiteMargins.at(plane);
  return std::clamp(3 * (255 - white_[plane]) / 4, margin / 3, margin);
}

int SceneModel::Threshold(int plane, int index) const {
  return kThresholdFactors.at(plane) * threshold_ + static_cast<int>(blocks_[index].noise[plane]);
}

int SceneModel::RiseThreshold(int plane, int index, int level) const {
  const int threshold = Threshold(plane, index);
  if (level < kFullyClippedLevel) return threshold;
  return std::min(threshold, kThresholdFactors.at(plane) * kClippedThreshold +
                                 static_cast<int>(blocks_[index].noise[plane]));
}

bool SceneModel::live() const { return content_age_s() < kLiveDisplayS; }

bool SceneModel::settled() const { return frames_ >= kFramesToLearnNoise / 2; }

PixelBox SceneModel::BlocksOf(const PixelBox& box, int margin) const {
  const PixelBox cells = now_[kLuma].Clip(box);
  return PixelBox{cells.left / kBlockCells, cells.top / kBlockCells, cells.right / kBlockCells,
                  cells.bottom / kBlockCells}
      .Grown(margin)
      .Within(columns(), rows());
}

PixelBox SceneModel::CellsOf(int index) const {
  const int left = index % columns() * kBlockCells;
  const int top = index / columns() * kBlockCells;
  return now_[kLuma].Clip({left, top, left + kBlockCells - 1, top + kBlockCells - 1});
}

void SceneModel::MarkDot(const PixelBox& core, const PixelBox& halo, bool strong) {
  dots_.push_back({core, halo, strong});
  ForEachBlockOf(halo, 0, [](Block& block) { block.has_dot = true; });
}

void SceneModel::MarkContent(int level) {
  for (double& white : held_white_) white = std::max<double>(white, level);
  new_content_s_ = now_s_;
}

void SceneModel::Update() {
  UpdateWhite();
  UpdateNoise();
  UpdateActivity();
  if (now_s_ - blended_s_ >= kBlendIntervalS) {
    blended_s_ = now_s_;
    UpdateBackground();
  }
  if (now_s_ - highlights_stepped_s_ >= kHighlightIntervalS) {
    highlights_stepped_s_ = now_s_;
    UpdateOverexposure();
    StepTowards(highlights_, background_[kLuma], kHighlightRise, kHighlightFall);
  }
}

// White is held through dark slides. A level must last three frames to be held, so that an
// undetected streak is not taken for white. A clipped flash is never held, since no dot could then
// exceed white.
void SceneModel::UpdateWhite() {
  for (int plane = 0; plane < brightness_planes(); ++plane) {
    auto& recent = recent_whites_[plane];
    // This frame's dots may have raised the first measurement, so measure again without them.
    const bool raised = white_[plane] > held_white_[plane] && !dots_.empty();
    recent = {raised ? MeasureWhite(plane) : measured_white_[plane], recent[0], recent[1]};
    const int lasting = std::ranges::min(recent);
    held_white_[plane] = std::max<double>(held_white_[plane] - kWhiteDecayPerS * frame_s_,
                                          lasting < kFullyClippedLevel ? lasting : 0);
  }
}

void SceneModel::UpdateOverexposure() {
  int bright = 0;
  for (int index = 0; index < std::ssize(blocks_); ++index) {
    const Block& block = blocks_[index];
    bright += static_cast<int>(extremes_[kLuma][index].level >= kOverexposedLevel &&
                               !block.masked && !block.has_dot);
  }
  const bool overexposed = bright > kOverexposedShare * static_cast<double>(blocks_.size());
  if (now_s_ - exposure_agreed_s_ > kOverexposureDebounceS) overexposed_ = overexposed;
  if (overexposed == overexposed_) exposure_agreed_s_ = now_s_;
}

// Once the noise has settled, each frame updates only one block in kNoiseInterleave.
void SceneModel::UpdateNoise() {
  const bool settling = frames_ < kFramesToLearnNoise;
  const int step = settling ? 1 : kNoiseInterleave;
  ++frames_;
  const auto share = static_cast<float>(settling ? 1.0 / static_cast<double>(frames_ + 1)
                                                 : std::min(0.5, step * frame_s_ / kNoiseMemoryS));
  for (auto index = static_cast<int>(frames_ % step); index < std::ssize(blocks_); index += step) {
    Block& block = blocks_[index];
    if (block.has_dot) continue;
    for (int plane = 0; plane < brightness_planes(); ++plane) {
      const BlockExtremes& own = extremes_[plane][index];
      float& noise = block.noise[plane];
      const float change =
          block.changed && !settling ? noise + 1 : static_cast<float>(std::max(own.rise, own.fall));
      noise += share * (std::min({change, noise + kMaxNoiseExcess, kMaxNoise}) - noise);
    }
  }
}

void SceneModel::UpdateActivity() {
  for (const MarkedDot& dot : dots_) {
    ForEachBlockOf(dot.halo, 0, [&](Block& block) {
      block.changed_s = now_s_;
      if (dot.strong) block.dot_s = now_s_;
    });
  }
  int checks = 0;
  int new_content = 0;
  for (const int index : changed_) {
    Block& block = blocks_[index];
    const BlockExtremes& luma = extremes_[kLuma][index];
    if (block.masked || block.has_dot) continue;
    // A change too faint to be a dot is not recorded, or it would veto the dot that it grows into.
    if (std::max(luma.rise, luma.fall) > 2 * Threshold(kLuma, index)) block.changed_s = now_s_;
    if (luma.level > kNearWhite * white_[kLuma] && ++checks <= kMaxNewContentChecks)
      new_content += static_cast<int>(RisesAboveHighlights(index));
  }
  if (new_content >=
      std::max<double>(kMinWhiteBlocks, kNewContentShare * static_cast<double>(blocks_.size())))
    new_content_s_ = now_s_;
}

// New content rises above the highlights. A wall that a passer-by uncovers only returns to them.
bool SceneModel::RisesAboveHighlights(int index) const {
  int rise = 0;
  ForEachIn(CellsOf(index), [&](int x, int y) {
    rise = std::max(rise, now_[kLuma].at(x, y) - highlights_.at(x, y));
  });
  return rise > 3 * Threshold(kLuma, index);
}

void SceneModel::UpdateBackground() {
  for (int plane = 0; plane < planes_; ++plane) {
    for (const MarkedDot& dot : dots_) InpaintDot(dot, plane);
    BlendInto(background_[plane], now_[plane]);
  }
}

// Inpaints a dot in the current picture, so that the dot stays out of the background. The fill is
// the old background plus the lighting drift around the dot. If the content there has changed, the
// halo is left as it is, and the core is filled with the surrounding level.
void SceneModel::InpaintDot(const MarkedDot& dot, int plane) {
  Plane& picture = now_[plane];
  const Plane& under = background_[plane];
  LevelHistogram levels;
  LevelHistogram drifts;
  ForEachOnEdge(dot.halo.Grown(1), picture, [&](int x, int y) {
    levels.Add(picture.at(x, y));
    drifts.Add(128 + picture.at(x, y) - under.at(x, y));
  });
  const int change = drifts.Median() - 128;
  const int drift = std::abs(change) > kMinDrift ? change : 0;
  const int level = levels.Median();
  const bool replaced = std::abs(drift) > kMaxDrift;
  ForEachIn(picture.Clip(replaced ? dot.core.Grown(1) : dot.halo), [&](int x, int y) {
    const int held = replaced ? level : std::clamp(under.at(x, y) + drift, 0, 255);
    // A laser only adds light, and no drift takes the background above white.
    const int most = plane < kBrightnessPlanes
                         ? std::min<int>(picture.at(x, y), std::max(under.at(x, y), white_[plane]))
                         : 255;
    picture.at(x, y) = static_cast<uint8_t>(std::min(held, most));
  });
}

}  // namespace blinktrack
