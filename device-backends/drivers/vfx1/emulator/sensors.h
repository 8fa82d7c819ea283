#pragma once

#include <random>

#include "device-backends/drivers/vfx1/protocol.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::vfx1 {

// The emulated helmet's and puck's sensors, with the faults that a calibration is there to correct:
// tilts that go as a tangent, and a compass with hard and soft iron, noise and spikes.
class Sensors {
 public:
  static constexpr double kDipDegrees = 66;

  explicit Sensors(scene::SceneView view) : view_(std::move(view)) {}

  // The words for the raw format, and otherwise the true angles.
  Report Sense(Part part, Time time, Format format);

 private:
  Report AnglesAt(Part part, Time time) const;

  scene::SceneView view_;
  std::minstd_rand random_;
};

}  // namespace blinktrack::vfx1
