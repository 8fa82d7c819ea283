// Renders a grey camera's picture of a wall: an unevenly lit surface, a reflection and pens' dots.
// A camera that watches bodies has a darker picture, with the reflection and their LEDs.
#pragma once

#include "device-backends/core/wire.h"
#include "device-backends/simulation/scene_view.h"
#include "device-backends/simulation/shown_picture_view.h"

namespace blinktrack::scene {

class WallPicture {
 public:
  explicit WallPicture(SceneView view) : view_(std::move(view)) {}

  // `brightness` is 1 for a well exposed picture. The pixels are valid until the next call.
  Bytes& Take(int width, int height, double brightness, Time time, int64_t exposure);

 private:
  void DrawDot(WallPoint place, double peak);
  void DrawGlow(double x, double y, double sigma, double peak);

  SceneView view_;
  ShownPictureView shown_{view_};
  int width_ = 0;
  int height_ = 0;
  double brightness_ = 0;
  Bytes surface_;
  Bytes pixels_;
};

}  // namespace blinktrack::scene
