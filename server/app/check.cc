#include "server/app/commands.h"
#include "server/app/doors.h"
#include "server/outputs/outputs.h"
#include "server/runner/live_room.h"

namespace blinktrack {

absl::Status Check(Config config, StateFolder state) {
  RETURN_IF_ERROR(Doors::For(config).status());
  if (config.cluster.relay) config = {.server = config.server, .outputs = config.outputs};
  LiveRoom live(std::move(config), std::move(state));
  RETURN_IF_ERROR(live.admission());
  RETURN_IF_ERROR(CheckOutputs(live.config().outputs, live.hub()));
  const auto counted = [](size_t count, const char* noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
  };
  fmt::print("The configuration is valid: {} and {}.\n",
             counted(live.config().devices.size(), "device"),
             counted(live.config().walls.size(), "wall"));
  return absl::OkStatus();
}

}  // namespace blinktrack
