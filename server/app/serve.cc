#include <malloc.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>

#include "server/api/services.h"
#include "server/app/commands.h"
#include "server/app/doors.h"
#include "server/http/http_server.h"
#include "server/log/log.h"
#include "server/metrics/metrics.h"
#include "server/replay/replay.h"
#include "server/rpc/grpc_server.h"

namespace blinktrack {
namespace {

constexpr timespec kHealthInterval = {.tv_nsec = 200'000'000};
// Whatever has not stopped by then, such as a device that hangs in the kernel, is left behind.
constexpr useconds_t kStopPatienceUs = 1'800'000;

// Returns the signals that stop the server. They are blocked before any thread starts, so that all
// inherit that, and only the main one hears them.
sigset_t PrepareProcess() {
  // gRPC's own log repeats our errors less clearly. Setting the variable brings it back.
  setenv("GRPC_VERBOSITY", "NONE", /*overwrite=*/0);  // NOLINT(concurrency-mt-unsafe)
  // Each client takes a descriptor, and devices need some to come back with.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
  // Left to itself, malloc would keep the memory of pictures that a recording once queued.
  mallopt(M_MMAP_THRESHOLD, 256 << 10);  // NOLINT(concurrency-mt-unsafe)
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGINT);
  sigaddset(&stop_signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);
  std::ignore = std::signal(SIGPIPE, SIG_IGN);
  return stop_signals;
}

void ExitSoonWhateverHappens() {
  std::ignore = std::signal(SIGALRM, [](int /*signal*/) { _exit(1); });
  const itimerval once = {.it_value = {kStopPatienceUs / 1'000'000, kStopPatienceUs % 1'000'000}};
  setitimer(ITIMER_REAL, &once, nullptr);
}

// Many programs want port 8080, so only one that was asked for is worth failing over.
absl::StatusOr<std::unique_ptr<HttpServer>> StartHttp(const Doors& doors, LiveRoom& live,
                                                      const Api& api) {
  if (!doors.http) return nullptr;
  auto server =
      HttpServer::Start(*doors.http, {doors.gate, doors.tls, [&] { return MetricsOf(live, api); }});
  if (server.ok()) spdlog::info("HTTP is at {}", (*server)->url());
  if (server.ok() || !live.config().server.http.empty()) return server;
  spdlog::warn("{} There are no metrics. Choose another port with --http.",
               MessageOf(server.status()));
  return nullptr;
}

}  // namespace

absl::Status Serve(Config config, StateFolder state, const ReplayOptions& options) {
  const sigset_t stop_signals = PrepareProcess();
  const ServerLog log(config.server.log_json);
  ASSIGN_OR_RETURN(const Doors doors, Doors::For(config.server));
  const std::vector<DeviceType> replayed =
      options.log.empty() ? std::vector<DeviceType>() : Replay::TakeOverDevices(config);
  LiveRoom live(std::move(config), std::move(state));
  RETURN_IF_ERROR(live.admission());
  const auto replay =
      options.log.empty() ? nullptr : std::make_unique<Replay>(live, options.log, options.loop);

  Api api(doors.gate, live.config().server.max_streams);
  AddEveryRpc(api, live);
  ASSIGN_OR_RETURN(
      const auto server,
      GrpcServer::Start(api, doors.grpc, doors.tls, FromSeconds(live.config().server.keepalive_s)));
  ASSIGN_OR_RETURN(const auto http, StartHttp(doors, live, api));
  server->SetHealth(live.Health());
  // Only now, so that a second server never touches the devices of the first.
  live.Start();
  if (replay) replay->Start();
  spdlog::info("listening on {}", server->address());

  int signal = -1;
  while (signal < 0 && !(replay && replay->outcome())) {
    signal = sigtimedwait(&stop_signals, nullptr, &kHealthInterval);
    server->SetHealth(live.Health());
  }
  ExitSoonWhateverHappens();
  spdlog::info("stopping {}", signal < 0         ? "at the end of the replay"
                              : signal == SIGINT ? "on SIGINT"
                                                 : "on SIGTERM");
  if (replay) replay->Stop();
  live.Stop();
  return replay ? replay->outcome().value_or(absl::OkStatus()) : absl::OkStatus();
}

}  // namespace blinktrack
