// Builds the simulated scenes, and connects each emulated device to its emulator. No other part of
// the server knows the simulation.
#pragma once

#include "server/config/config.h"

namespace blinktrack {

// Replaces the driver factory of each emulated device. The cameras of one wall share a scene, whose
// pens blink that wall's schedule.
absl::Status SetUpEmulators(Config& config);
// The same, but a scene that `scenes` holds from an earlier call goes on if it still suits.
absl::Status SetUpEmulators(Config& config, SharedObjects& scenes);

}  // namespace blinktrack
