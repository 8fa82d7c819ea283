#pragma once

#include "server/pipelines/core/calibration.h"
#include "server/pipelines/timing/frame_sync.h"
#include "server/pipelines/wall/identity/pen_tracker.h"

namespace blinktrack {

// Puts the cameras' blobs on the wall, and makes one dot of a light that several see. Places are in
// the tracker's unit, the width of one camera's view.
class Stitcher {
 public:
  explicit Stitcher(std::vector<std::string> cameras);

  // A wall with no calibration has only its first camera, whose picture is the wall.
  void Calibrate(const Calibration& calibration);
  void NoteSize(size_t camera, int width, int height);

  // Valid until the next call.
  std::span<const Dot> Stitch(const FrameSync::Exposure& exposure);
  // Whether only cameras that did not report could have seen this place.
  bool Unwatched(Vec2 place, const FrameSync::Exposure& exposure) const;

  // The wall's width and height.
  Vec2 extent() const { return extent_; }
  const std::string& camera_name(size_t camera) const { return cameras_.at(camera).name; }
  // Which cameras are of no use, with the remedy, or nothing.
  const std::string& warning() const { return warning_; }

 private:
  struct Camera {
    std::string name;
    std::optional<WallProjection> fitted;
    std::optional<std::pair<int, int>> fitted_size;
    std::optional<WallProjection> view;  // The fitted one, while the picture has its size.
    double pixels_across = 0;            // The wall's width.
    int width = 0;
    int height = 0;
  };

  struct Piece {
    Dot dot;
    double weight;
    double reach;
    size_t camera;
    bool taken = false;
  };

  void ChooseViews();
  void Place(const FrameSync::Sighting& sighting);
  void Join();

  std::vector<Camera> cameras_;
  bool calibrated_ = false;
  bool measured_ = false;
  Vec2 extent_ = {1, 1};
  std::string warning_;
  std::vector<Piece> pieces_;
  std::vector<Dot> dots_;
  std::vector<size_t> missing_;
};

}  // namespace blinktrack
