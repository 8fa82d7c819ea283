// The simulated scene as one emulated device sees it.
#pragma once

#include <memory>
#include <vector>

#include "device-backends/core/laser_colour.h"
#include "device-backends/simulation/body_scene.h"
#include "device-backends/simulation/head_scene.h"
#include "device-backends/simulation/mounting.h"
#include "device-backends/simulation/scene_commands.h"
#include "device-backends/simulation/wall_scene.h"

namespace blinktrack::scene {

struct SceneView {
  std::shared_ptr<const WallScene> wall;
  HeadScene head;
  std::shared_ptr<SceneCommands> commands = std::make_shared<SceneCommands>();
  Mounting mounting;
  std::optional<RoomView> room;  // If it is set, the camera sees bodies' LEDs in place of the wall.
  // By pen. The list repeats if there are more pens.
  std::vector<LaserColour> pen_colours = {LaserColour::kRed, LaserColour::kGreen};
};

}  // namespace blinktrack::scene
