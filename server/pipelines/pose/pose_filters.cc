#include "server/pipelines/pose/pose_filters.h"

#include <algorithm>

#include "server/pipelines/geometry/transform.h"

namespace blinktrack {
namespace {

constexpr double kMaxSmoothedGapS = 0.5;

Quaterniond OrientationOf(const Pose& pose) { return QuaternionOf(pose.orientation); }

void Turn(Pose& pose, const Quaterniond& by) {
  pose.orientation = WxyzOf(by * OrientationOf(pose));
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

void MoveSpace(Pose& pose, double yaw_degrees, const Vec3& shift) {
  const Quaterniond turn = RotationOf(Vector3d::UnitY() * yaw_degrees * kDegree);
  Turn(pose, turn);
  if (pose.position_valid) pose.position = Vec3Of(turn * VectorOf(pose.position) + VectorOf(shift));
  pose.velocity = Vec3Of(turn * VectorOf(pose.velocity));
  pose.angular_velocity = Vec3Of(turn * VectorOf(pose.angular_velocity));
}

void Recentre(Pose& pose, Recentring& recentring) {
  FillAngles(pose);
  const Centre centre = recentring.CentreFor(
      pose.orientation_valid ? std::optional(Centre{pose.position, pose.yaw_degrees})
                             : std::nullopt);
  pose.recentred = centre != Centre();
  if (!pose.recentred) return;
  const Quaterniond back = RotationOf(Vector3d::UnitY() * -centre.yaw_degrees * kDegree);
  MoveSpace(pose, -centre.yaw_degrees, Vec3Of(back * -VectorOf(centre.position)));
}

}  // namespace blinktrack
