// blinktrackd's commands, and the configurations that it has built in.
#pragma once

#include <filesystem>

#include <functional>
#include "server/config/config.h"
#include "server/config/state/state_folder.h"

namespace blinktrack {

// The demo is an ordinary configuration in which every device is emulated.
ConfigText DemoConfig();

// A camera called `camera` that finds dots on a live display, and a steady wall called `wall`.
ConfigText FilmConfig();

struct CameraSetup {
  ConfigText config;
  std::filesystem::path state_folder;  // The default for this source.
};

// The same camera and wall, for a V4L2 node, a film or a stream's URL.
absl::StatusOr<CameraSetup> CameraSetupFor(const std::string& text);

struct ReplayOptions {
  std::string log;  // Without one, the devices run.
  bool loop = false;
};

// What the command line says of the configuration.
struct ConfigSource {
  std::vector<ConfigText> texts;
  std::function<absl::StatusOr<std::vector<ConfigText>>()> read_again;
  std::function<void(Config&)> apply_options;
  bool relay = false;
};

// Runs a server or a relay until SIGINT or SIGTERM, or the end of a replay. At each SIGHUP it reads
// the configuration again.
absl::Status Serve(const ConfigSource& source, const StateFolder& state,
                   const ReplayOptions& options);

// Prints the samples that a wire log or a film gives, one line of JSON each.
absl::Status Decode(Config config, StateFolder state, const std::filesystem::path& input,
                    bool is_film);

// Finds what would keep the server from starting, but opens no device or port. Without --name, it
// checks every server that the configuration names.
absl::Status Check(Config config, const StateFolder& state);

// Prints one GetSettingsResponse a line, with a type's name in place of a device's.
void PrintTypes(std::span<const DeviceType> types);

}  // namespace blinktrack
