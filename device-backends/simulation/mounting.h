// The part of a wall that an emulated camera sees. A single camera sees exactly the wall. Several
// see overlapping tiles, each with a little roll, keystone and barrel distortion.
#pragma once

#include "device-backends/simulation/wall_scene.h"

namespace blinktrack::scene {

struct Mounting {
  int index = 0;
  int cameras = 1;

  // Projects to picture coordinates, from 0, 0 at the top left to 1, 1. A point that is out of view
  // falls outside that range.
  WallPoint InPicture(WallPoint point) const;
  // The inverse, for a point in the picture.
  WallPoint OnWall(WallPoint point) const;
  // Only the first camera's counter is in step with the pens' controller.
  int counter_offset() const { return 37 * index; }
};

}  // namespace blinktrack::scene
