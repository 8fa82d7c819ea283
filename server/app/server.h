// A running server or relay: its room, its API, its outputs and its place in a cluster. Any thread
// may call it, but not a device's or a transport's, since a call may wait for those.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "server/api/grpc/grpc_server.h"
#include "server/api/handlers/config_rpcs.h"
#include "server/api/http/http_server.h"
#include "server/app/commands.h"
#include "server/app/listen_options.h"
#include "server/cluster/cluster.h"
#include "server/outputs/outputs.h"
#include "server/recording/replay.h"

namespace blinktrack {

class Server {
 public:
  // `editor` answers ConfigService, and must outlive the server. It may be null.
  Server(StateFolder state, ReplayOptions replay, ConfigEditor* editor)
      : state_(std::move(state)), replay_options_(std::move(replay)), editor_(editor) {}
  ~Server();

  // Opens the ports, and only then the devices, so that a second server never touches the devices
  // of the first.
  absl::Status Start(Config config);

  // Puts a new configuration in force, with the tokens and certificates that it names. Devices,
  // stages and outputs that differ are started, stopped or replaced, and the others are not
  // disturbed. On an error nothing changes. Returns the keys whose change needs a restart.
  absl::StatusOr<std::vector<std::string>> Apply(Config config);

  // Updates the health checks and the outputs' wall sizes, and warns of certificates that are
  // running out. Call it often.
  void Tick();

  std::string address() const { return grpc_->address(); }
  // Empty unless a replay has ended.
  std::optional<absl::Status> outcome() const {
    return replay_ ? replay_->outcome() : std::nullopt;
  }

 private:
  absl::Status ApplyRoom(Config config);
  absl::Status ClaimState(const Config& config,
                          std::map<std::string, std::shared_ptr<UniqueFd>>& claims) const;
  absl::Status OpenPorts(const ListenOptions& listen);
  ServerView view();
  void FollowStatus();

  const StateFolder state_;
  const ReplayOptions replay_options_;
  ConfigEditor* const editor_;
  JobThread editor_thread_;
  std::mutex mutex_;
  ServerConfig started_with_;
  ClusterConfig cluster_;
  std::vector<std::string> logged_warnings_;
  SharedObjects scenes_;
  std::map<std::string, std::shared_ptr<UniqueFd>> claims_;  // By source.

  // Each of these uses those above it, and so is destroyed before them.
  CurrentAccess access_;
  LiveRoom live_{state_};  // A relay's stays empty.
  std::unique_ptr<Replay> replay_;
  Api api_{access_, /*max_streams=*/0};
  std::unique_ptr<Membership> member_;
  std::unique_ptr<GrpcServer> grpc_;
  std::unique_ptr<HttpServer> http_;
  std::unique_ptr<Outputs> outputs_;
};

}  // namespace blinktrack
