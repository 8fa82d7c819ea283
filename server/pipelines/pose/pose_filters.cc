#include "server/pipelines/pose/pose_filters.h"

#include <algorithm>

#include "server/pipelines/geometry/transform.h"

namespace blinktrack {
namespace {

constexpr double kMaxSmoothedGapS = 0.5;

Quaterniond OrientationOf(const Pose& pose) {
  const auto [w, x, y, z] = pose.orientation;
  return {w, x, y, z};
}

void Turn(Pose& pose, const Quaterniond& by) {
  const Quaterniond turned = by * OrientationOf(pose);
  pose.orientation = {turned.w(), turned.x(), turned.y(), turned.z()};
  FillAngles(pose);
}

}  // namespace

void FillAngles(Pose& pose) {
  const Matrix3d m = OrientationOf(pose).toRotationMatrix();
  // In gimbal lock, looking straight up or down, yaw and roll coincide and are reported as yaw.
  const bool vertical = std::abs(m(1, 2)) > 1 - 1e-12;
  pose.yaw_degrees =
      (vertical ? std::atan2(-m(2, 0), m(0, 0)) : std::atan2(m(0, 2), m(2, 2))) / kDegree;
  pose.pitch_degrees = std::asin(std::clamp(-m(1, 2), -1.0, 1.0)) / kDegree;
  pose.roll_degrees = vertical ? 0 : std::atan2(m(1, 0), m(1, 1)) / kDegree;
}

Pose Predicted(Pose pose, double seconds) {
  Turn(pose, RotationOf(VectorOf(pose.angular_velocity) * seconds));
  pose.position = Vec3Of(VectorOf(pose.position) + VectorOf(pose.velocity) * seconds);
  return pose;
}

void PoseSmoother::Apply(Pose& pose) {
  const double seconds = ToSeconds(pose.header.capture_time - last_.header.capture_time);
  if (seconds < kMaxSmoothedGapS && pose.orientation_valid && last_.orientation_valid) {
    const Vector3d step = RotationVectorOf(OrientationOf(pose) * OrientationOf(last_).conjugate());
    Turn(pose, RotationOf(step * (turning_.Gain(Vec3Of(step), seconds) - 1)));
  }
  if (seconds < kMaxSmoothedGapS && pose.position_valid && last_.position_valid) {
    const Vector3d step = VectorOf(pose.position) - VectorOf(last_.position);
    pose.position = Vec3Of(VectorOf(last_.position) + step * moving_.Gain(Vec3Of(step), seconds));
  }
  last_ = pose;
}

void Recentring::Apply(Pose& pose) {
  if (reset_requested_ && reset_requested_.exchange(false)) {
    heading_ = 0;
    origin_ = {};
  }
  if (pose.orientation_valid && requested_ && requested_.exchange(false)) {
    FillAngles(pose);
    heading_ = pose.yaw_degrees * kDegree;
    origin_ = pose.position;
  }
  const Quaterniond back = RotationOf(Vector3d::UnitY() * -heading_);
  Turn(pose, back);
  if (pose.position_valid)
    pose.position = Vec3Of(back * (VectorOf(pose.position) - VectorOf(origin_)));
  pose.velocity = Vec3Of(back * VectorOf(pose.velocity));
  pose.angular_velocity = Vec3Of(back * VectorOf(pose.angular_velocity));
}

}  // namespace blinktrack
