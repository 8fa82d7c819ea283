#pragma once

#include "server/pipelines/pose/fusion.h"

namespace blinktrack {

// The space in which poses are given: y is up, and z is the level part of the frame's z.
//
// The filter never stops refining where up is, and at two metres a tenth of a degree is 3.5 mm. So
// the space follows it only at first, and later only if the camera has plainly been moved.
class WorldFrame {
 public:
  // Takes each estimate, and the time since the last.
  void Follow(const Fusion::Estimate& estimate, double seconds);

  const Quaterniond& from_frame() const { return from_frame_; }

 private:
  int anchoring_ = 0;
  double tracked_s_ = 0;
  bool gliding_ = false;
  Vector3d up_ = Vector3d::UnitY();
  Quaterniond from_frame_ = Quaterniond::Identity();
};

}  // namespace blinktrack
