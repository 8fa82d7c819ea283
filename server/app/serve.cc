// The main loop of a server or a relay: signals, reloading, and the system's clock.
#include <spdlog/spdlog.h>

#include "device-backends/base/text.h"
#include "server/app/commands.h"
#include "server/app/configurator.h"
#include "server/app/log.h"
#include "server/app/process.h"
#include "server/app/server.h"

namespace blinktrack {
namespace {

absl::Status Change(Server& server, Config config) {
  ASSIGN_OR_RETURN(const std::vector<std::string> kept, server.Apply(std::move(config)));
  if (!kept.empty())
    spdlog::warn("a change of {} needs a restart, and is not in force.", Listed(kept));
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

absl::Status Serve(const ConfigSource& source, const StateFolder& state,
                   const ReplayOptions& options) {
  ASSIGN_OR_RETURN(
      const std::unique_ptr<Configurator> configurator,
      Configurator::Load(source, state, /*editable=*/!source.relay && options.log.empty()));
  const ServerProcess process;
  const ServerLog log(configurator->config().server.log_json);
  const bool is_empty =
      configurator->config().devices.empty() && configurator->config().stages.empty();
  Server server(state, options, configurator->editable() ? configurator.get() : nullptr);
  RETURN_IF_ERROR(configurator->Start(std::bind_front(&Server::Start, &server),
                                      std::bind_front(Change, std::ref(server))));
  if (is_empty && configurator->editable())
    spdlog::info(
        "nothing is configured. Set a wall up in the console, or run `blinktrack discover`.");
  spdlog::info("listening on {}", server.address());
  ServerProcess::NotifyReady();

  std::optional<std::string> signal;
  while (!signal && !server.outcome()) {
    signal = process.PollSignal();
    if (signal == "SIGHUP") {
      signal.reset();
      ServerProcess::NotifyReloading();
      if (const absl::Status status = configurator->Reload(); status.ok()) {
        spdlog::info("reloaded the configuration on SIGHUP");
      } else {
        spdlog::error("the reload failed, and nothing has changed: {}", MessageOf(status));
      }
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
