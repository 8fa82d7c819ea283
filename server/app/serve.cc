// Starts and stops a server or a relay: its room, its API and its outputs.
#include <spdlog/spdlog.h>

#include "device-backends/base/installation.h"
#include "server/api/grpc/grpc_server.h"
#include "server/api/handlers/services.h"
#include "server/api/http/http_server.h"
#include "server/api/http/metrics.h"
#include "server/app/commands.h"
#include "server/app/emulator_setup.h"
#include "server/app/listen_options.h"
#include "server/app/log.h"
#include "server/app/process.h"
#include "server/cluster/cluster.h"
#include "server/outputs/outputs.h"
#include "server/recording/replay.h"

namespace blinktrack {
namespace {

// The servers and outputs that clients use. They are destroyed first, so that every stream ends
// before its source.
struct Endpoints {
  std::unique_ptr<GrpcServer> grpc;
  std::unique_ptr<HttpServer> http;
  std::vector<std::unique_ptr<Output>> outputs;
};

// Many programs use port 8080, so a port that is taken is an error only if the user chose it.
absl::StatusOr<std::unique_ptr<HttpServer>> StartHttp(const ServerConfig& config,
                                                      const ListenOptions& listen,
                                                      const ServerView& view, const Api& api) {
  if (!listen.http) return nullptr;
  std::vector<std::string> hosts = config.http_hosts;
  hosts.push_back(listen.http->host);
  auto server =
      HttpServer::Start(*listen.http, {listen.authorizer, listen.tls, api,
                                       [view, &api] { return MetricsOf(view, api); },
                                       InstallationPrefix() / "share/blinktrack/console", hosts});
  if (server.ok()) spdlog::info("HTTP is at {}", (*server)->url());
  if (server.ok() || !config.http.empty()) return server;
  spdlog::warn("{} There is no console, and there are no metrics. Choose another port with --http.",
               MessageOf(server.status()));
  return nullptr;
}

absl::StatusOr<Endpoints> OpenEndpoints(const Config& config, const ListenOptions& listen,
                                        const ServerView& view, Api& api) {
  AddTrackingRpcs(api, view.hub);
  AddStatusRpcs(api, view);
  Endpoints endpoints;
  ASSIGN_OR_RETURN(endpoints.grpc, GrpcServer::Start(api, listen.grpc, listen.tls,
                                                     FromSeconds(config.server.keepalive_s)));
  ASSIGN_OR_RETURN(endpoints.http, StartHttp(config.server, listen, view, api));
  ASSIGN_OR_RETURN(endpoints.outputs, StartOutputs(config.outputs, view.hub));
  endpoints.grpc->SetHealth(HealthOf(view.status()));
  return endpoints;
}

absl::StatusOr<std::vector<UniqueFd>> ClaimState(const Config& config, const StateFolder& state) {
  std::vector<UniqueFd> claims;
  const auto claim = [&](const std::string& source) {
    auto claimed = state.Claim(source);
    if (absl::IsAlreadyExists(claimed.status())) return claimed.status();
    if (!claimed.ok()) spdlog::warn("{}: {}", source, MessageOf(claimed.status()));
    if (claimed.ok()) claims.push_back(*std::move(claimed));
    return absl::OkStatus();
  };
  for (const DeviceConfig& device : config.devices) RETURN_IF_ERROR(claim(device.id));
  for (const StageConfig& stage : config.stages) RETURN_IF_ERROR(claim(stage.id));
  return claims;
}

// Returns at a signal, or once `over` is true.
void RunUntilStopped(const ServerProcess& process, GrpcServer& grpc, const ServerView& view,
                     const std::function<bool()>& over) {
  spdlog::info("listening on {}", grpc.address());
  ServerProcess::NotifyReady();
  std::optional<std::string> signal;
  while (!signal && !over()) {
    signal = process.PollSignal();
    grpc.SetHealth(HealthOf(view.status()));
  }
  ServerProcess::BeginStopping();
  spdlog::info("stopping {}", signal ? "on " + *signal : "at the end of the replay");
}

}  // namespace

absl::Status Serve(Config config, const StateFolder& state, const ReplayOptions& options) {
  const ServerProcess process;
  const ServerLog log(config.server.log_json);
  ASSIGN_OR_RETURN(const ListenOptions listen, ListenOptions::For(config));
  const bool replaying = !options.log.empty();
  if (replaying) Replay::TakeOverDevices(config);
  RETURN_IF_ERROR(SetUpEmulators(config));
  LiveRoom live(std::move(config), state);
  RETURN_IF_ERROR(live.admission());
  const auto replay =
      replaying ? std::make_unique<Replay>(live, options.log, options.loop) : nullptr;
  Api api(listen.authorizer, live.config().server.max_streams);
  AddOwnerRpcs(api, live);
  // A replay stays off the broker, where other servers would take it for the live room.
  const auto member = replaying || live.config().cluster.nats.empty()
                          ? nullptr
                          : JoinAsOwner(live, api, listen.authorizer);
  const ServerView view =
      member ? member->view()
             : ServerView{live.hub(), live.changed(), [&] { return StatusOf(live); }};
  ASSIGN_OR_RETURN(const Endpoints endpoints, OpenEndpoints(live.config(), listen, view, api));
  ASSIGN_OR_RETURN(const auto claims, ClaimState(live.config(), state));

  // The devices start last, so that a second server never touches the devices of the first.
  live.Start();
  if (member) member->Start();
  if (replay) replay->Start();
  RunUntilStopped(process, *endpoints.grpc, view, [&] { return replay && replay->outcome(); });
  if (replay) replay->Stop();
  live.Stop();
  if (member) member->Stop();
  return replay ? replay->outcome().value_or(absl::OkStatus()) : absl::OkStatus();
}

absl::Status Relay(const Config& config) {
  const ServerProcess process;
  const ServerLog log(config.server.log_json);
  ASSIGN_OR_RETURN(const ListenOptions listen, ListenOptions::For(config));
  if (!config.devices.empty() || !config.stages.empty())
    spdlog::warn("a relay owns nothing, so the configuration's devices and walls are left out.");
  Api api(listen.authorizer, config.server.max_streams);
  const auto member = JoinAsRelay(config.cluster, api);
  ASSIGN_OR_RETURN(const Endpoints endpoints, OpenEndpoints(config, listen, member->view(), api));
  member->Start();
  RunUntilStopped(process, *endpoints.grpc, member->view(), [] { return false; });
  member->Stop();
  return absl::OkStatus();
}

}  // namespace blinktrack
