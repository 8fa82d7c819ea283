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
// Such a white can ring up to this level, beyond the margin that is left for it.
inline constexpr int kMaxRingingLevel = 252;

// What a fixed camera sees apart from laser dots: the background of the last moments, where the
// picture has been changing, how noisy it is, and how bright the display's white is.
//
// Each frame goes through Observe, MarkDot and MarkContent, and then Learn. Boxes are in cells.
class SceneModel {
 public:
  static constexpr double kLongAgoS = -1e9;

  struct Block {
    std::array<float, kBrightnessPlanes> noise{};  // Its usual largest change.
    double changed_s = kLongAgoS;  // When its content last changed, or a dot was in it.
    double dot_s = kLongAgoS;      // When a strong dot was last in it.
    bool masked = false;
    bool near_clipped = false;   // The background is clipped in it or beside it.
    bool near_last_dot = false;  // Likewise for a dot in the frame before.
    bool changed = false;        // In this frame, by more than noise.
    bool has_dot = false;
  };

  // Whether it was learnt from pictures of this size and kind.
  bool Suits(const Image& image) const;
  void Forget() { width_ = 0; }
  // For when the exposure may have changed.
  void ForgetWhite();
  void SetMasks(std::span<const Rectangle> masks);

  // Takes a frame, `seconds` after the last. One that does not suit becomes the background.
  void Observe(const ImageFrame& frame, double seconds, int threshold);
  // Keeps a dot and its halo out of all that is learnt.
  void MarkDot(const PixelBox& core, const PixelBox& halo, bool strong);
  // Takes note of new content that has this level.
  void MarkContent(int level);
  void Learn();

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
  // The same for a rise to this level. Clipping leaves no room for the whole threshold.
  int RiseThreshold(int plane, int index, int level) const;
  // Whether enough frames have passed to know the noise.
  bool settled() const;

  int white(int plane) const { return white_[plane]; }
  // How far ringing and noise can take content past that. Near clipping it is less than they can,
  // down to where no level is left.
  int WhiteMargin(int plane) const;
  // The time since bright content last came up, as it does on a display that is in use.
  double content_age_s() const { return mostly_new_ ? 0 : now_s_ - new_content_s_; }
  // Whether that was lately. Otherwise the camera may be looking at a plain surface.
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
  void LearnWhite();
  void JudgeExposure();
  void LearnNoise();
  void LearnActivity();
  bool RisesAboveHighlights(int index) const;
  void LearnBackground();
  void HoldBackgroundUnder(const MarkedDot& dot, int plane);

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
