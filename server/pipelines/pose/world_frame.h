// The gravity-aligned frame of published poses: y is up, and z is the filter frame's z, levelled.
//
// The filter keeps refining the direction of gravity, and at two metres a tenth of a degree is 3.5
// mm. So this frame follows it only at first, and later only if the camera has clearly moved.
#pragma once

#include "server/pipelines/pose/fusion.h"

namespace blinktrack {

class WorldFrame {
 public:
  // Takes each estimate, and the time since the last.
  void Follow(const Fusion::Estimate& estimate, double seconds);

  const Quaterniond& world_from_filter() const { return world_from_filter_; }

 private:
  int anchor_count_ = 0;
  double tracked_s_ = 0;
  bool slewing_ = false;
  Vector3d up_ = Vector3d::UnitY();
  Quaterniond world_from_filter_ = Quaterniond::Identity();
};

}  // namespace blinktrack
