#pragma once

#include "device-backends/simulation/wall_scene.h"

namespace blinktrack::scene {

// Where a camera is among a wall's. One alone sees exactly the wall. Several share it in
// overlapping tiles, each a little askew and through a barrel lens.
struct Mounting {
  int place = 0;
  int cameras = 1;

  // From 0, 0 at the picture's top left to 1, 1. What it cannot see lies outside.
  WallPoint InPicture(WallPoint point) const;
  // Only the first camera's counter is in step with the pens' controller.
  int counter_offset() const { return 37 * place; }
};

}  // namespace blinktrack::scene
