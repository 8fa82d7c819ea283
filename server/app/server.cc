#include "server/app/server.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

#include <sys/stat.h>
#include "device-backends/base/installation.h"
#include "server/api/http/metrics.h"
#include "server/app/emulator_setup.h"

namespace blinktrack {
namespace {

// Puts back the keys that cannot change while the server runs, and returns their names.
std::vector<std::string> KeepStartupKeys(const ServerConfig& server, const ClusterConfig& cluster,
                                         Config& config) {
  std::vector<std::string> kept;
  const auto keep = [&](const char* name, auto& wanted, const auto& running) {
    if (std::exchange(wanted, running) != running) kept.emplace_back(name);
  };
  ServerConfig& wanted = config.server;
  keep("listen", wanted.listen, server.listen);
  keep("http", wanted.http, server.http);
  keep("keepalive_seconds", wanted.keepalive_s, server.keepalive_s);
  keep("log_json", wanted.log_json, server.log_json);
  // Certificates can be replaced, but TLS cannot be switched on or off.
  if (wanted.tls_certificate.empty() != server.tls_certificate.empty()) {
    keep("tls_certificate", wanted.tls_certificate, server.tls_certificate);
    keep("tls_key", wanted.tls_key, server.tls_key);
  }
  if (wanted.client_ca.empty() != server.client_ca.empty())
    keep("client_ca", wanted.client_ca, server.client_ca);
  if (config.cluster.name.empty()) config.cluster.name = cluster.name;
  keep("[cluster]", config.cluster, cluster);
  return kept;
}

}  // namespace

Server::~Server() {
  editor_thread_.Stop();
  if (replay_) replay_->Stop();
  live_.Stop();
  if (member_) member_->Stop();
}

absl::Status Server::Start(Config config) {
  RETURN_IF_ERROR(KeepOwnSections(config));
  ASSIGN_OR_RETURN(const ListenOptions listen, ListenOptions::For(config));
  started_with_ = config.server;
  cluster_ = config.cluster;
  access_.Store(std::make_shared<Access>(listen.access));
  api_.SetMaxStreams(config.server.max_streams);
  const bool replaying = !replay_options_.log.empty();
  if (cluster_.relay) {
    if (!config.devices.empty() || !config.stages.empty())
      spdlog::warn("a relay owns nothing, so the configuration's devices and walls are left out.");
    member_ = JoinAsRelay(cluster_, api_);
  } else {
    if (replaying) Replay::TakeOverDevices(config);
    RETURN_IF_ERROR(SetUpEmulators(config, scenes_));
    RETURN_IF_ERROR(live_.Apply(config));
    AddOwnerRpcs(api_, live_);
    // A replay stays off the broker, where other servers would take it for the live room.
    if (replaying)
      replay_ = std::make_unique<Replay>(live_, replay_options_.log, replay_options_.loop);
    if (!replaying && !cluster_.nats.empty()) member_ = JoinAsOwner(live_, api_);
  }
  RETURN_IF_ERROR(OpenPorts(listen));
  const std::shared_ptr<RoomSnapshot> snapshot = live_.snapshot();
  outputs_ = std::make_unique<Outputs>(view().hub);
  RETURN_IF_ERROR(outputs_->Apply(config.outputs, snapshot->room.topics()));
  RETURN_IF_ERROR(ClaimState(snapshot->config, claims_));
  Tick();
  live_.Start();
  if (member_) member_->Start();
  if (replay_) replay_->Start();
  return absl::OkStatus();
}

absl::StatusOr<std::vector<std::string>> Server::Apply(Config config) {
  const std::scoped_lock lock(mutex_);
  std::vector<std::string> kept = KeepStartupKeys(started_with_, cluster_, config);
  RETURN_IF_ERROR(KeepOwnSections(config));
  ASSIGN_OR_RETURN(const ListenOptions listen, ListenOptions::For(config));
  const ServerConfig server = config.server;
  RETURN_IF_ERROR(ApplyRoom(std::move(config)));
  access_.Store(std::make_shared<Access>(listen.access));
  api_.SetMaxStreams(server.max_streams);
  started_with_ = server;
  logged_warnings_.clear();
  FollowStatus();
  return kept;
}

absl::Status Server::ApplyRoom(Config config) {
  // A relay has no devices, and a replay's are those of its log.
  if (cluster_.relay || replay_)
    return outputs_->Apply(config.outputs, live_.snapshot()->room.topics());
  RETURN_IF_ERROR(SetUpEmulators(config, scenes_));
  std::map<std::string, std::shared_ptr<UniqueFd>> claims;
  RETURN_IF_ERROR(ClaimState(config, claims));
  const std::vector<OutputConfig> outputs = config.outputs;
  RETURN_IF_ERROR(live_.Apply(std::move(config), [&](const std::vector<Topic>& topics) {
    return outputs_->Apply(outputs, topics);
  }));
  claims_ = std::move(claims);
  if (member_) member_->OnReconfigured();
  return absl::OkStatus();
}

absl::Status Server::ClaimState(const Config& config,
                                std::map<std::string, std::shared_ptr<UniqueFd>>& claims) const {
  const auto claim = [&](const std::string& source) {
    // A folder that has been deleted has no links, and must be made and locked again.
    if (struct stat folder{}; claims_.contains(source) &&
                              fstat(claims_.at(source)->get(), &folder) == 0 &&
                              folder.st_nlink > 0) {
      claims[source] = claims_.at(source);
      return absl::OkStatus();
    }
    absl::StatusOr<UniqueFd> claimed = state_.Claim(source);
    if (absl::IsAlreadyExists(claimed.status())) return claimed.status();
    if (!claimed.ok()) spdlog::warn("{}: {}", source, MessageOf(claimed.status()));
    if (claimed.ok()) claims[source] = std::make_shared<UniqueFd>(*std::move(claimed));
    return absl::OkStatus();
  };
  for (const DeviceConfig& device : config.devices) RETURN_IF_ERROR(claim(device.id));
  for (const StageConfig& stage : config.stages) RETURN_IF_ERROR(claim(stage.id));
  return absl::OkStatus();
}

absl::Status Server::OpenPorts(const ListenOptions& listen) {
  AddTrackingRpcs(api_, view().hub);
  AddStatusRpcs(api_, view());
  AddPatternRpc(api_);
  AddConfigRpcs(api_, editor_, editor_thread_);
  ASSIGN_OR_RETURN(grpc_,
                   GrpcServer::Start(api_, listen.grpc, FromSeconds(started_with_.keepalive_s)));
  if (!listen.http) return absl::OkStatus();
  auto http = HttpServer::Start(*listen.http, {api_, [this] { return MetricsOf(view(), api_); },
                                               InstallationPrefix() / "share/blinktrack/console"});
  // Many programs use port 8080, so a port that is taken is an error only if the user chose it.
  if (!http.ok() && started_with_.http.empty()) {
    spdlog::warn(
        "{} There is no console, and there are no metrics. Choose another port with --http.",
        MessageOf(http.status()));
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(http_, std::move(http));
  spdlog::info("HTTP is at {}", http_->url());
  return absl::OkStatus();
}

ServerView Server::view() {
  if (member_) return member_->view();
  return {live_.hub(), live_.changed(), [this] { return StatusOf(live_); }};
}

// A relay learns of its walls only from the status.
void Server::FollowStatus() {
  const v1::ListDevicesResponse status = view().status();
  grpc_->SetHealth(HealthOf(status));
  Outputs::WallSizes sizes;
  for (const v1::Wall& wall : status.walls()) {
    if (wall.has_size()) sizes[wall.id()] = {wall.size().width(), wall.size().height()};
  }
  outputs_->SetWallSizes(std::move(sizes));
}

void Server::Tick() {
  const std::scoped_lock lock(mutex_);
  FollowStatus();
  std::vector<std::string> warnings = access_.Load()->tls.Warnings();
  for (const std::string& warning : warnings) {
    if (std::ranges::count(logged_warnings_, warning) == 0) spdlog::warn("{}", warning);
  }
  logged_warnings_ = std::move(warnings);
}

}  // namespace blinktrack
