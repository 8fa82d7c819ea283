// One camera's geometry, and the lights in its newest frame, as a body's tracker uses them.
#pragma once

#include <optional>
#include <vector>

#include "server/pipelines/geometry/pnp.h"

namespace blinktrack {

struct BodyLight {
  int blob = 0;
  Vector2d pixel;
  Vector2d ray;
  double radius_px = 0;
  // If it is two LEDs that have merged, their rays lie this far to each side. Zero if it is round.
  Vector2d half_split = Vector2d::Zero();
  bool fixed = false;            // It has not been seen to move, so it is probably a lamp.
  bool stray = false;            // It stayed still while the whole body was seen elsewhere.
  int claim = 0;                 // How many LEDs another body that has taken it has in this camera.
  bool split_from_lamp = false;  // It has merged with a stray, and `ray` is of its other end.
};

struct BodyCamera {
  Lens lens;
  RigidTransform from_room;
  std::vector<BodyLight> lights;
};

}  // namespace blinktrack
