#include "server/app/commands.h"
#include "server/app/doors.h"
#include "server/runner/live_room.h"

namespace blinktrack {

absl::Status Check(Config config, StateFolder state) {
  RETURN_IF_ERROR(Doors::For(config.server).status());
  const LiveRoom live(std::move(config), std::move(state));
  RETURN_IF_ERROR(live.admission());
  const auto counted = [](size_t count, const char* noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
  };
  fmt::print("The configuration is valid: {} and {}.\n",
             counted(live.config().devices.size(), "device"),
             counted(live.config().walls.size(), "wall"));
  return absl::OkStatus();
}

}  // namespace blinktrack
