// Makes the scene of each body for its emulated cameras.
#pragma once

#include <map>
#include <string>

#include "device-backends/base/shared_objects.h"
#include "device-backends/simulation/body_scene.h"
#include "server/config/config.h"

namespace blinktrack {

struct NamedRoomView {
  std::string name;  // Differs whenever the view does.
  scene::RoomView view;
};

// By camera. An emulated camera has the lens and the placement that the configuration gives it.
std::map<std::string, NamedRoomView> RoomViewsOf(const Config& config, SharedObjects& scenes);

}  // namespace blinktrack
