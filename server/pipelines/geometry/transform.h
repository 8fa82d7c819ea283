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

// The matrix that takes the cross product with `v` from the left.
inline Matrix3d Cross(const Vector3d& v) {
  Matrix3d matrix;
  matrix << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0;
  return matrix;
}

// The rotation about a vector by its length, and back.
inline Quaterniond RotationOf(const Vector3d& turn) {
  const double angle = turn.norm();
  const Vector3d part = turn * (angle > 1e-9 ? std::sin(angle / 2) / angle : 0.5);
  return {std::cos(angle / 2), part.x(), part.y(), part.z()};
}
inline Vector3d TurnOf(const Quaterniond& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  return turn.axis() * turn.angle();
}

// Takes points of the head into another frame.
struct RigidTransform {
  Quaterniond rotation = Quaterniond::Identity();
  Vector3d origin = Vector3d::Zero();
};

}  // namespace blinktrack
