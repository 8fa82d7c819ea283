#include "device-backends/simulation/body_scene.h"

#include <Eigen/Geometry>

namespace blinktrack::scene {
namespace {

constexpr double kWavingSpeedFactor = 2.5;
// Beyond this tangent, a lens's polynomial may fold a light back into the picture.
constexpr double kMaxRayTangent = 1.2;

Eigen::Isometry3d IsometryOf(const HeadScene::Pose& pose) {
  const auto [w, x, y, z] = pose.orientation;
  return Eigen::Translation3d(Eigen::Vector3d(pose.position.data())) *
         Eigen::Quaterniond(w, x, y, z);
}

}  // namespace

HeadScene::Pose BodyScene::PoseAt(Time time) const {
  const std::optional<BodyCommand> command = commands->body();
  if (command && command->corner >= 0) {
    return {{1, 0, 0, 0},
            {(command->corner == 1 ? 0.5 : -0.5) * wall_width_m - leds[0][0],
             (command->corner == 2 ? -0.5 : 0.5) * wall_height_m - leds[0][1], -leds[0][2]}};
  }
  // The clock's own time, and not a start's, lets servers that share a body simulate the same one.
  const HeadScene head = {.distance_m = 0, .speed_factor = command ? kWavingSpeedFactor : 1};
  HeadScene::Pose pose = head.PoseAt(Time(time.time_since_epoch() % std::chrono::hours(24)));
  constexpr double kHeadsReachM = 0.24;
  for (size_t axis = 0; axis < 3; ++axis)
    pose.position.at(axis) = middle.at(axis) + pose.position.at(axis) * reach_m / kHeadsReachM;
  return pose;
}

std::vector<RoomView::Light> RoomView::LightsAt(Time time, int width, int height) const {
  std::vector<Light> lights;
  for (const BodyScene& body : bodies) {
    const Eigen::Isometry3d to_camera =
        IsometryOf(camera).inverse() * IsometryOf(body.PoseAt(time));
    for (const Vec3& led : body.leds) {
      const Eigen::Vector3d seen = to_camera * Eigen::Vector3d(led.data());
      if (!(seen.head<2>().norm() < kMaxRayTangent * -seen.z())) continue;
      const auto [x, y] = lens(width, height).PixelOf(seen.x() / -seen.z(), seen.y() / seen.z());
      lights.push_back({x, y, seen.norm()});
    }
  }
  return lights;
}

}  // namespace blinktrack::scene
