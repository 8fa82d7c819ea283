// Projects the cameras' blobs on to the wall, and merges those of one light that several cameras
// see. Positions are in the trackers' unit, the width of one camera's view.
#pragma once

#include "server/pipelines/core/calibration.h"
#include "server/pipelines/timing/frame_sync.h"
#include "server/pipelines/wall/identity/pen_tracker.h"
#include "server/pipelines/wall/overlap_monitor.h"

namespace blinktrack {

class Stitcher {
 public:
  explicit Stitcher(std::vector<std::string> cameras);

  // A wall with no calibration has only its first camera, whose picture is the wall.
  void Calibrate(const Calibration& calibration);
  void SetImageSize(size_t camera, int width, int height);

  // Valid until the next call.
  std::span<const Dot> Stitch(const FrameSync::Exposure& exposure);
  // Each camera's own lights in the last exposure, by x, without those that a picture cuts off.
  std::span<const OverlapMonitor::Light> whole_lights() const { return whole_lights_; }
  bool Sees(size_t camera, Vec2 position) const;
  // Whether only cameras that did not report could have seen this place.
  bool Unwatched(Vec2 position, const FrameSync::Exposure& exposure) const;

  // The wall's width and height.
  Vec2 extent() const { return extent_; }
  const std::string& camera_name(size_t camera) const { return cameras_.at(camera).name; }
  // Which cameras are ignored, with the remedy, or empty.
  const std::string& warning() const { return warning_; }

 private:
  struct Camera {
    std::string name;
    std::optional<WallProjection> fitted;
    std::optional<std::pair<int, int>> fitted_size;
    std::optional<WallProjection> view;  // `fitted`, unless the picture's size has changed.
    double pixels_across = 0;            // The wall's width in this camera's pixels.
    double uncertainty_px = 0;
    bool dense = false;
    int width = 0;
    int height = 0;
  };

  struct Piece {
    Dot dot;
    double weight;
    double gate;
    size_t camera;
    bool taken = false;
  };

  void ChooseViews();
  void Project(const FrameSync::Sighting& sighting);
  void MergePieces();

  std::vector<Camera> cameras_;
  bool calibrated_ = false;
  bool measured_ = false;
  Vec2 extent_ = {1, 1};
  std::string warning_;
  std::vector<Piece> pieces_;
  std::vector<Dot> dots_;
  std::vector<OverlapMonitor::Light> whole_lights_;
  std::vector<size_t> missing_;
};

}  // namespace blinktrack
