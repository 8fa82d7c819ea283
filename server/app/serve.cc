// The main loop of a server or a relay: signals, reloading, and the system's clock.
#include <spdlog/spdlog.h>

#include "device-backends/base/text.h"
#include "server/app/commands.h"
#include "server/app/log.h"
#include "server/app/process.h"
#include "server/app/server.h"

namespace blinktrack {
namespace {

absl::Status Reload(Server& server, const ConfigLoader& load) {
  ASSIGN_OR_RETURN(Config config, load());
  for (const std::string& warning : config.warnings) spdlog::warn("{}", warning);
  ASSIGN_OR_RETURN(const std::vector<std::string> kept, server.Apply(std::move(config)));
  if (!kept.empty())
    spdlog::warn("a change of {} needs a restart, and is not in force.", Listed(kept));
  spdlog::info("reloaded the configuration on SIGHUP");
  return absl::OkStatus();
}

void LogClockStep(Duration step) {
  if (step == Duration::zero()) return;
  spdlog::warn("the system's clock stepped {} by {:.3f} s. {}",
               step > Duration::zero() ? "forwards" : "back", std::abs(ToSeconds(step)),
               ClockLead() == Duration::zero()
                   ? "The samples' times follow it."
                   : fmt::format("The samples' times never run backwards, so they are {:.3f} s "
                                 "ahead of it until a restart.",
                                 ToSeconds(ClockLead())));
}

}  // namespace

absl::Status Serve(Config config, const ConfigLoader& load, const StateFolder& state,
                   const ReplayOptions& options) {
  const ServerProcess process;
  const ServerLog log(config.server.log_json);
  for (const std::string& warning : config.warnings) spdlog::warn("{}", warning);
  Server server(state, options);
  RETURN_IF_ERROR(server.Start(std::move(config)));
  spdlog::info("listening on {}", server.address());
  ServerProcess::NotifyReady();

  std::optional<std::string> signal;
  while (!signal && !server.outcome()) {
    signal = process.PollSignal();
    if (signal == "SIGHUP") {
      signal.reset();
      ServerProcess::NotifyReloading();
      if (const absl::Status status = Reload(server, load); !status.ok())
        spdlog::error("the reload failed, and nothing has changed: {}", MessageOf(status));
      ServerProcess::NotifyReady();
    }
    LogClockStep(FollowSystemClock());
    server.Tick();
  }
  ServerProcess::BeginStopping();
  spdlog::info("stopping {}", signal ? "on " + *signal : "at the end of the replay");
  return server.outcome().value_or(absl::OkStatus());
}

}  // namespace blinktrack
