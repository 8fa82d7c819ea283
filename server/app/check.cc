// `blinktrackd check`: validates a configuration without opening a device or a port.
#include <algorithm>

#include <spdlog/spdlog.h>
#include "device-backends/base/text.h"
#include "server/app/commands.h"
#include "server/app/configurator.h"
#include "server/app/emulator_setup.h"
#include "server/app/listen_options.h"
#include "server/outputs/outputs.h"
#include "server/room/live/live_room.h"

namespace blinktrack {

namespace {

absl::Status CheckServer(Config config, const StateFolder& state, const std::string& whose) {
  RETURN_IF_ERROR(KeepOwnSections(config));
  ASSIGN_OR_RETURN(const ListenOptions listen, ListenOptions::For(config));
  for (const std::string& warning : listen.access.tls.Warnings()) spdlog::warn("{}", warning);
  if (config.cluster.relay) config = {.server = config.server, .outputs = config.outputs};
  RETURN_IF_ERROR(SetUpEmulators(config));
  RETURN_IF_ERROR(LiveRoom(state).Apply(config, [&](const std::vector<Topic>& topics) {
    return Outputs::Check(config.outputs, topics);
  }));
  const auto counted = [](size_t count, const std::string& noun) {
    const std::string plural =
        noun.ends_with('y') ? noun.substr(0, noun.size() - 1) + "ies" : noun + "s";
    return fmt::format("{} {}", count, count == 1 ? noun : plural);
  };
  std::vector<std::string> counts = {counted(config.devices.size(), "device")};
  for (const StageType& type : StageTypes()) {
    const size_t count = std::ranges::count(config.stages, &type, &StageConfig::type);
    if (count > 0 || type.name == "wall") counts.push_back(counted(count, type.name));
  }
  fmt::print("The configuration is valid{}: {}.\n", whose, Listed(counts));
  return absl::OkStatus();
}

}  // namespace

absl::Status Check(Config config, const StateFolder& state) {
  for (const std::string& warning : config.warnings) spdlog::warn("{}", warning);
  if (const auto saved = state.Read("", LayeredConfig::kFileName).value_or(std::nullopt))
    spdlog::warn("{}", SavedConfigWarning(saved->path));
  std::set<std::string> servers;
  for (const DeviceConfig& device : config.devices) servers.insert(device.server);
  for (const StageConfig& stage : config.stages) servers.insert(stage.server);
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
