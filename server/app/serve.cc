#include <spdlog/spdlog.h>

#include <csignal>
#include <cstdlib>

#include "server/api/services.h"
#include "server/app/commands.h"
#include "server/rpc/grpc_server.h"

namespace blinktrack {

absl::Status Serve(Config config, StateFolder state, const std::string& listen) {
  // gRPC's own log repeats our errors less clearly. Setting the variable brings it back.
  setenv("GRPC_VERBOSITY", "NONE", /*overwrite=*/0);  // NOLINT(concurrency-mt-unsafe)

  // Blocked before any thread starts, so that they all inherit it and only sigwait hears them.
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGINT);
  sigaddset(&stop_signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);
  std::ignore = std::signal(SIGPIPE, SIG_IGN);

  LiveRoom live(std::move(config), std::move(state));
  RETURN_IF_ERROR(live.admission());
  const Api api = ApiOf(live);
  ASSIGN_OR_RETURN(const auto server, GrpcServer::Start(api, listen));
  // Only now, so that a second server never touches the devices of the first.
  live.Start();
  spdlog::info("listening on {}", server->address());

  int signal = 0;
  sigwait(&stop_signals, &signal);
  spdlog::info("stopping on {}", signal == SIGINT ? "SIGINT" : "SIGTERM");
  live.Stop();
  return absl::OkStatus();
}

}  // namespace blinktrack
