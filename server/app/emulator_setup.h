#pragma once

#include <memory>
#include <vector>

#include "server/config/config.h"

namespace blinktrack {

// What each device's emulator looks at, in the configuration's order, or null for a real device.
// The pens in front of a wall's camera blink that wall's schedule.
std::vector<std::shared_ptr<const scene::SceneView>> StageEmulators(const Config& config,
                                                                    Time start);

}  // namespace blinktrack
