// Detects that an IMU is at rest: its readings stay near their means, and the gyro's mean is small
// enough to be a bias.
#pragma once

#include "server/pipelines/geometry/transform.h"

namespace blinktrack {

class RestDetector {
 public:
  void Add(const ImuSample& sample);

  double still_s() const { return still_s_; }
  // The gyro's mean over about the last half second.
  const Vector3d& mean_angular_velocity() const { return slow_.angular_velocity; }

 private:
  struct Mean {
    Vector3d angular_velocity = Vector3d::Zero();
    Vector3d acceleration = Vector3d::Zero();

    void Add(const ImuSample& sample, double memory_s);
  };

  Mean quick_;  // Filters out noise and vibration, but not motion.
  Mean slow_;
  double known_s_ = 0;
  double still_s_ = 0;
};

}  // namespace blinktrack
