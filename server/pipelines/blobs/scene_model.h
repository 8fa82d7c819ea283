// The model of what a fixed camera sees apart from laser dots: the recent background, where the
// picture has been changing, its noise, and the level of the display's white.
//
// For each frame call Observe, then MarkDot and MarkContent, then Update. Boxes are in cells.
#pragma once

#include <span>
#include <vector>

#include "server/pipelines/blobs/cell_kernels.h"

namespace blinktrack {

// A level at or above this is taken to be clipped by the camera.
inline constexpr int kClippedLevel = 250;
inline constexpr int kFullyClippedLevel = 254;
// A strong dot has at least this luma, and a white of this level leaves it little room.
inline constexpr int kNearlyClippedLevel = 226;
// Ringing around a nearly clipped white can reach this level, which is beyond WhiteMargin.
inline constexpr int kMaxRingingLevel = 252;

class SceneModel {
 public:
  static constexpr double kLongAgoS = -1e9;

  struct Block {
    std::array<float, kBrightnessPlanes> noise{};  // Running mean of the block's largest change.
    double changed_s = kLongAgoS;  // When its content last changed, or a dot was in it.
    double dot_s = kLongAgoS;      // When a strong dot was last in it.
    bool masked = false;
    bool near_clipped = false;   // The background is clipped in or beside this block.
    bool near_last_dot = false;  // The previous frame had a dot in or beside this block.
    bool changed = false;        // In this frame, by more than noise.
    bool has_dot = false;
  };

  // Whether the model was built from pictures of this size and format (colour or grey).
  bool IsCompatible(const Image& image) const;
  void Reset() { width_ = 0; }
  // For when the exposure may have changed.
  void ResetWhite();
  void SetMasks(std::span<const Rectangle> masks);

  // Takes a frame, `seconds` after the last. An incompatible frame becomes the new background.
  void Observe(const ImageFrame& frame, double seconds, int threshold);
  // Excludes a dot and its halo from this frame's Update.
  void MarkDot(const PixelBox& core, const PixelBox& halo, bool strong);
  // Records new content of this level, and raises white to it.
  void MarkContent(int level);
  void Update();

  // 1 for a grey picture, and otherwise kBrightnessPlanes.
  int brightness_planes() const { return planes_ == 1 ? 1 : kBrightnessPlanes; }
  // Whether any frame has had colour in it. A grey picture may come in a colour format.
  bool shows_colour() const { return shows_colour_; }
  // Lengths in pixels are stated for a picture 640 wide, and grow by this factor in a wider one.
  double scale() const { return std::max(1.0, width_ / 640.0); }
  double now_s() const { return now_s_; }
  const CellPlanes& now() const { return now_; }
  const CellPlanes& background() const { return background_; }
  // Luma that follows the background up within seconds, but down only over a minute or so.
  const Plane& highlights() const { return highlights_; }

  int columns() const { return now_[kLuma].block_columns(); }
  int rows() const { return now_[kLuma].block_rows(); }
  int IndexOf(int column, int row) const { return row * columns() + column; }
  // The blocks that a box touches, with a margin of whole blocks.
  PixelBox BlocksOf(const PixelBox& box, int margin = 0) const;
  PixelBox CellsOf(int index) const;
  // The unmasked blocks that have risen by more than noise in this frame.
  std::span<const int> risen() const { return risen_; }
  const Block& block(int index) const { return blocks_[index]; }
  const BlockExtremes& extremes(int plane, int index) const { return extremes_[plane][index]; }
  // The largest change in a block that may be noise.
  int Threshold(int plane, int index) const;
  // Threshold for a rise to `level`. It is lower where clipping leaves no room for the full one.
  int RiseThreshold(int plane, int index, int level) const;
  // Whether enough frames have passed to know the noise.
  bool settled() const;

  int white(int plane) const { return white_[plane]; }
  // How far ringing and noise can take content above white. Near clipping the margin shrinks below
  // that, since few levels are left.
  int WhiteMargin(int plane) const;
  // The time since new bright content last appeared, as it does on a display that is in use.
  double content_age_s() const { return mostly_new_ ? 0 : now_s_ - new_content_s_; }
  // Whether new content appeared recently. If not, the camera may be facing a plain surface.
  bool live() const;
  bool overexposed() const { return overexposed_; }

 private:
  struct MarkedDot {
    PixelBox core;
    PixelBox halo;
    bool strong;
  };

  void ForEachBlockOf(const PixelBox& box, int margin, const auto& visit);
  void Start(const Image& image);
  void ClassifyBlocks();
  int MeasureWhite(int plane) const;
  void UpdateWhite();
  void UpdateOverexposure();
  void UpdateNoise();
  void UpdateActivity();
  bool RisesAboveHighlights(int index) const;
  void UpdateBackground();
  void InpaintDot(const MarkedDot& dot, int plane);

  int width_ = 0;
  int height_ = 0;
  int planes_ = 1;
  int threshold_ = 0;
  double now_s_ = 0;
  double frame_s_ = 0;
  int64_t frames_ = 0;
  std::vector<Rectangle> masks_;

  CellPlanes now_;
  CellPlanes background_;
  Plane highlights_;
  double blended_s_ = 0;
  double highlights_stepped_s_ = 0;
  std::vector<MarkedDot> dots_;

  std::array<std::vector<BlockExtremes>, kBrightnessPlanes> extremes_;
  std::vector<Block> blocks_;
  std::vector<int> changed_;
  std::vector<int> risen_;
  bool shows_colour_ = false;
  bool mostly_new_ = false;  // Far more of this frame has changed than dots could cover.

  std::array<int, kBrightnessPlanes> white_{};
  std::array<int, kBrightnessPlanes> measured_white_{};
  std::array<double, kBrightnessPlanes> held_white_{};
  std::array<std::array<int, 3>, kBrightnessPlanes> recent_whites_{};
  double new_content_s_ = kLongAgoS;
  bool overexposed_ = false;
  double exposure_agreed_s_ = 0;  // When the picture last agreed with `overexposed_`.
};

}  // namespace blinktrack
