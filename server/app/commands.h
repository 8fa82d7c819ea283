// What blinktrackd can be asked to do.
#pragma once

#include <filesystem>
#include <string>

#include "server/config/config.h"
#include "server/state/state_folder.h"

namespace blinktrack {

// The demo is an ordinary configuration in which every device is emulated.
ConfigText DemoConfig();

// Runs the devices and serves them until SIGINT or SIGTERM.
absl::Status Serve(Config config, StateFolder state, const std::string& listen);

// Prints the samples that a wire log gives, one line of JSON each.
absl::Status Decode(const Config& config, StateFolder state, const std::filesystem::path& log);

}  // namespace blinktrack
