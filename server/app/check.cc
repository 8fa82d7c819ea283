#include "server/app/commands.h"
#include "server/app/listen_options.h"
#include "server/config/cluster_section.h"
#include "server/outputs/outputs.h"
#include "server/room/live/live_room.h"

namespace blinktrack {

namespace {

absl::Status CheckServer(Config config, const StateFolder& state, const std::string& whose) {
  RETURN_IF_ERROR(KeepOwnSections(config));
  RETURN_IF_ERROR(ListenOptions::For(config).status());
  if (config.cluster.relay) config = {.server = config.server, .outputs = config.outputs};
  LiveRoom live(std::move(config), state);
  RETURN_IF_ERROR(live.admission());
  RETURN_IF_ERROR(CheckOutputs(live.config().outputs, live.hub()));
  const auto counted = [](size_t count, const char* noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
  };
  fmt::print("The configuration is valid{}: {} and {}.\n", whose,
             counted(live.config().devices.size(), "device"),
             counted(live.config().walls.size(), "wall"));
  return absl::OkStatus();
}

}  // namespace

absl::Status Check(Config config, const StateFolder& state) {
  std::set<std::string> servers;
  for (const DeviceConfig& device : config.devices) servers.insert(device.server);
  for (const WallConfig& wall : config.walls) servers.insert(wall.server);
  servers.erase("");
  if (servers.empty() || config.cluster.nats.empty() || config.cluster.relay)
    return CheckServer(std::move(config), state, "");
  if (!config.cluster.name.empty()) servers = {config.cluster.name};
  for (const std::string& server : servers) {
    config.cluster.name = server;
    RETURN_IF_ERROR(CheckServer(config, state, " for " + server));
  }
  return absl::OkStatus();
}

}  // namespace blinktrack
