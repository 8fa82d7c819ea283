#include "device-backends/simulation/head_scene.h"

#include <Eigen/Geometry>
#include <cmath>
#include <numbers>

namespace blinktrack::scene {
namespace {

using Eigen::AngleAxisd;
using Eigen::Quaterniond;
using Eigen::Vector3d;

constexpr double kRadiansPerDegree = std::numbers::pi / 180;
constexpr double kGravity = 9.80665;

Vector3d VectorOf(const Vec3& v) { return {v[0], v[1], v[2]}; }
Vec3 Vec3Of(const Vector3d& vector) { return {vector.x(), vector.y(), vector.z()}; }

Quaterniond CameraTilt(const HeadScene& scene) {
  return AngleAxisd(scene.camera_pitch_degrees * kRadiansPerDegree, Vector3d::UnitX()) *
         AngleAxisd(scene.camera_roll_degrees * kRadiansPerDegree, Vector3d::UnitZ());
}

struct RigidTransform {
  Quaterniond rotation;
  Vector3d translation;

  Vector3d Apply(const Vec3& point) const { return rotation * VectorOf(point) + translation; }
};

RigidTransform HeadTransformAt(const HeadScene& scene, Time time) {
  const double turns = 2 * std::numbers::pi * scene.speed_factor * ToSeconds(time - scene.start);
  const auto sway = [turns](double hertz, double phase) {
    return std::sin(hertz * turns + phase) + 0.2 * std::sin(3.7 * hertz * turns + 2 * phase);
  };
  return {AngleAxisd(32 * kRadiansPerDegree * sway(0.17, 0.3), Vector3d::UnitY()) *
              AngleAxisd(13 * kRadiansPerDegree * sway(0.23, 2), Vector3d::UnitX()) *
              AngleAxisd(9 * kRadiansPerDegree * sway(0.13, 4), Vector3d::UnitZ()),
          CameraTilt(scene) * Vector3d(0, 0, scene.distance_m) +
              Vector3d(0.2 * sway(0.11, 1), 0.07 * sway(0.19, 3), 0.15 * sway(0.14, 5))};
}

}  // namespace

HeadScene::Pose HeadScene::PoseAt(Time time) const {
  const auto [rotation, translation] = HeadTransformAt(*this, time);
  return {{rotation.w(), rotation.x(), rotation.y(), rotation.z()}, Vec3Of(translation)};
}

HeadScene::ImuReading HeadScene::ImuReadingAt(Time time, const Vec3& point) const {
  constexpr Duration kStep = std::chrono::microseconds(500);
  const RigidTransform before = HeadTransformAt(*this, time - kStep);
  const RigidTransform now = HeadTransformAt(*this, time);
  const RigidTransform after = HeadTransformAt(*this, time + kStep);
  const double step_s = ToSeconds(kStep);
  const Vector3d acceleration =
      (before.Apply(point) - 2 * now.Apply(point) + after.Apply(point)) / (step_s * step_s);
  const AngleAxisd delta(before.rotation.conjugate() * after.rotation);
  return {Vec3Of(now.rotation.conjugate() * (acceleration + kGravity * Vector3d::UnitY())),
          Vec3Of(delta.axis() * delta.angle() / (2 * step_s))};
}

HeadScene::Sighting HeadScene::SightingAt(Time time, const Vec3& point, const Vec3& normal) const {
  const RigidTransform head = HeadTransformAt(*this, time);
  const Vector3d place = head.Apply(point);
  // The camera looks along z, so its right and down are the world frame's -x and -y.
  const Vector3d seen = CameraTilt(*this).conjugate() * place;
  return {{-seen.x(), -seen.y(), seen.z()},
          -(head.rotation * VectorOf(normal)).dot(place.normalized())};
}

}  // namespace blinktrack::scene
