// Simulated bodies of LEDs that move about a room, and a camera's view of them. Places are in the
// room's space. Any thread may read it.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "device-backends/core/observations.h"
#include "device-backends/simulation/head_scene.h"
#include "device-backends/simulation/scene_commands.h"

namespace blinktrack::scene {

struct BodyScene {
  std::vector<Vec3> leds;
  Vec3 middle{};       // Of its wandering.
  double reach_m = 0;  // To each side.
  double wall_width_m = 1;
  double wall_height_m = 1;
  std::shared_ptr<SceneCommands> commands = std::make_shared<SceneCommands>();

  HeadScene::Pose PoseAt(Time time) const;
};

struct RoomView {
  struct Light {
    double x;  // In pixels.
    double y;
    double distance_m;
  };

  std::vector<BodyScene> bodies;
  std::function<Lens(int width, int height)> lens;
  HeadScene::Pose camera;  // Unturned, it looks along -z.

  // The LEDs that are in front of the camera.
  std::vector<Light> LightsAt(Time time, int width, int height) const;
};

}  // namespace blinktrack::scene
