// An iterated error-state Kalman filter of a rigid body that moves and turns at nearly constant
// speeds. It is updated with the rays of single LEDs, so any camera that sees any of them helps.
#pragma once

#include <span>

#include "device-backends/base/clock.h"
#include "server/pipelines/geometry/pnp.h"

namespace blinktrack {

// Poses and velocities are in the room's frame.
class BodyFilter {
 public:
  // With unknown velocities, and a wide covariance.
  BodyFilter(const RigidTransform& pose, Time time);

  // The prediction step. A time before the filter's own changes nothing.
  void AdvanceTo(Time time);
  // Takes what one camera saw at the filter's time. `noise` is in the rays' unit. Returns the
  // squared Mahalanobis distance of the correction.
  double Update(const RigidTransform& camera_from_room, std::span<const Match> matches,
                double noise);

  const RigidTransform& pose() const { return pose_; }
  Time time() const { return time_; }
  RigidTransform PoseAt(Time time) const { return pose_.Stepped(rates_ * ToSeconds(time - time_)); }
  Vector3d angular_velocity() const { return rates_.head<3>(); }
  Vector3d velocity() const { return rates_.tail<3>(); }
  // Standard deviations along the least known axis, in radians and metres.
  double rotation_deviation() const {
    return std::sqrt(covariance_.diagonal().head<3>().maxCoeff());
  }
  double position_deviation() const {
    return std::sqrt(covariance_.diagonal().segment<3>(3).maxCoeff());
  }

 private:
  // The error state is a step of the pose, as in RigidTransform::Stepped, and then its rate.
  using Covariance = Eigen::Matrix<double, 12, 12>;

  Time time_;
  RigidTransform pose_;
  Vector6d rates_ = Vector6d::Zero();
  Covariance covariance_ = Covariance::Zero();
};

}  // namespace blinktrack
