// Renders a colour camera's picture of a live display that fills its view: changing slides, a
// bouncing ball, the mouse cursor and the pens' dots. The light flickers at 100 Hz.
#pragma once

#include "device-backends/simulation/canvas.h"
#include "device-backends/simulation/scene_view.h"
#include "device-backends/simulation/shown_picture_view.h"

namespace blinktrack::scene {

class DisplayPicture {
 public:
  struct Camera {
    int width = 0;
    int height = 0;
    // With these values the display's white is at 200, and no flicker shows.
    double exposure_s = 0.01;
    double gain = 1;
    double readout_s = 0.03;  // From the top row's exposure to the bottom row's.
  };

  explicit DisplayPicture(SceneView view) : view_(std::move(view)) {}

  // `time` is the middle of the exposure. The picture is valid until the next call.
  Image Take(const Camera& camera, Time time);

 private:
  void DrawContent(const Camera& camera, double seconds);
  void Expose(const Camera& camera, double seconds);
  void AddPens(const Camera& camera, Time time);

  SceneView view_;
  ShownPictureView shown_{view_};
  int slide_number_ = -1;
  Canvas slide_;
  Canvas canvas_;
  ImageBuffer buffer_;
};

}  // namespace blinktrack::scene
