// The emulated helmet's and puck's sensors, with the errors that calibration corrects: tilt words
// linear in the angle's tangent, and a compass with hard and soft iron, noise and spikes.
#pragma once

#include <random>

#include "device-backends/drivers/vfx1/protocol.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::vfx1 {

class Sensors {
 public:
  static constexpr double kDipDegrees = 66;

  explicit Sensors(scene::SceneView view) : view_(std::move(view)) {}

  // Gives sensor words in the raw format, and the true angles in the others.
  Report Sense(Part part, Time time, Format format);

 private:
  Report AnglesAt(Part part, Time time) const;

  scene::SceneView view_;
  std::minstd_rand random_;
};

}  // namespace blinktrack::vfx1
