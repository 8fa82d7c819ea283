// Eigen's 3D types, rotation vectors and rigid transforms.
#pragma once

#include <Eigen/Geometry>
#include <cmath>
#include <numbers>

#include "device-backends/core/observations.h"

namespace blinktrack {

using Eigen::Matrix3d;
using Eigen::Quaterniond;
using Eigen::Vector2d;
using Eigen::Vector3d;
using Vector6d = Eigen::Matrix<double, 6, 1>;
using Matrix6d = Eigen::Matrix<double, 6, 6>;

inline constexpr double kDegree = std::numbers::pi / 180;

constexpr double Squared(double value) { return value * value; }

inline Vector3d VectorOf(const Vec3& triple) { return {triple[0], triple[1], triple[2]}; }
inline Vec3 Vec3Of(const Vector3d& vector) { return {vector.x(), vector.y(), vector.z()}; }

inline Quaterniond QuaternionOf(const std::array<double, 4>& wxyz) {
  return {wxyz[0], wxyz[1], wxyz[2], wxyz[3]};
}
inline std::array<double, 4> WxyzOf(const Quaterniond& q) { return {q.w(), q.x(), q.y(), q.z()}; }

// The skew-symmetric matrix for which Cross(v) * w is the cross product of v and w.
inline Matrix3d Cross(const Vector3d& v) {
  Matrix3d matrix;
  matrix << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0;
  return matrix;
}

// The exponential and logarithmic maps, between a rotation vector and a quaternion.
inline Quaterniond RotationOf(const Vector3d& turn) {
  const double angle = turn.norm();
  const Vector3d part = turn * (angle > 1e-9 ? std::sin(angle / 2) / angle : 0.5);
  return {std::cos(angle / 2), part.x(), part.y(), part.z()};
}
inline Vector3d RotationVectorOf(const Quaterniond& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  return turn.axis() * turn.angle();
}

// Maps a point p in one frame, such as a head's, to rotation * p + origin in another.
struct RigidTransform {
  Quaterniond rotation = Quaterniond::Identity();
  Vector3d origin = Vector3d::Zero();

  Vector3d operator*(const Vector3d& point) const { return rotation * point + origin; }
  RigidTransform operator*(const RigidTransform& inner) const {
    return {rotation * inner.rotation, *this * inner.origin};
  }
  RigidTransform Inverse() const { return {rotation.conjugate(), rotation.conjugate() * -origin}; }
  // Turned by the step's first half about the outer frame's axes, and moved by its second half.
  RigidTransform Stepped(const Vector6d& step) const {
    return {(RotationOf(step.head<3>()) * rotation).normalized(), origin + step.tail<3>()};
  }
};

}  // namespace blinktrack
