// Post-processing for any device's poses: Euler angles, prediction, smoothing and recentring.
#pragma once

#include "server/pipelines/core/recentring.h"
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

// Expresses a pose of a source's own space from its centre, and fills in the angles. Up is
// unchanged.
void Recentre(Pose& pose, Recentring& recentring);

// Turns a pose about y, and then moves it if it has a position.
void MoveSpace(Pose& pose, double yaw_degrees, const Vec3& shift);

}  // namespace blinktrack
