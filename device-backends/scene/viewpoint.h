#pragma once

#include <memory>

#include "device-backends/scene/head_scene.h"
#include "device-backends/scene/wall_scene.h"

namespace blinktrack::scene {

// What one emulated device looks at.
struct Viewpoint {
  std::shared_ptr<const WallScene> wall;
  HeadScene head;
};

}  // namespace blinktrack::scene
