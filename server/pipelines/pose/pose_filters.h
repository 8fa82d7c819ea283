// Post-processing for any device's poses: Euler angles, prediction, smoothing and recentring.
#pragma once

#include <atomic>

#include "server/pipelines/core/samples.h"
#include "server/pipelines/filters/one_euro_filter.h"

namespace blinktrack {

// Works out yaw, pitch and roll from the orientation.
void FillAngles(Pose& pose);

// Extrapolates a pose at constant linear and angular velocity.
Pose Predicted(Pose pose, double seconds);

// Smooths one source's orientation and position, and starts again after a gap or an invalid pose.
class PoseSmoother {
 public:
  explicit PoseSmoother(const Smoothing& smoothing) : turning_(smoothing), moving_(smoothing) {}

  void Apply(Pose& pose);

 private:
  OneEuroFilter turning_;
  OneEuroFilter moving_;
  Pose last_;
};

// Expresses poses relative to the position and heading of one earlier pose. Up is unchanged.
class Recentring {
 public:
  // Any thread may call these two, at any time. After Request, the next pose becomes the centre.
  void Request() { requested_ = true; }
  void Reset() {
    requested_ = false;
    reset_requested_ = true;
  }

  // Transforms a pose from the device's frame to the recentred one, and fills in its angles.
  void Apply(Pose& pose);

 private:
  std::atomic<bool> requested_ = false;
  std::atomic<bool> reset_requested_ = false;
  double heading_ = 0;
  Vec3 origin_{};
};

}  // namespace blinktrack
