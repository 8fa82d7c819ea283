#include "server/cluster/cluster.h"

#include "blinktrack/v1/calibration_service.pb.h"
#include "blinktrack/v1/recording_service.pb.h"
#include "blinktrack/v1/tracking_service.pb.h"
#include "server/cluster/forwarder.h"
#include "server/cluster/publisher.h"
#include "server/cluster/relay_call_server.h"
#include "server/cluster/sample_importer.h"
#include "server/cluster/subjects.h"
#include "server/cluster/validation.h"

namespace blinktrack {
namespace {

// As on a port beyond loopback, unauthenticated callers get control only with allow_anonymous.
absl::Status CheckRelayCallsAllowed(const Broker& broker, const Authorizer& authorizer,
                                    const ServerConfig& server) {
  if (authorizer.has_tokens() || server.allow_anonymous || broker.IsPrivate())
    return absl::OkStatus();
  return absl::PermissionDeniedError(
      fmt::format("server {} takes no calls from a broker that anyone may use. Give it tokens, or "
                  "credentials for the broker, or allow_anonymous.",
                  broker.config().name));
}

class OwningMember : public Membership {
 public:
  OwningMember(LiveRoom& live, const Api& api, const Authorizer& authorizer)
      : live_(live),
        remote_(RemoteCamerasOf(live.config())),
        broker_(live.config().cluster),
        peers_(broker_, live.changed(), [](const Topic& /*topic*/) {}),
        importer_(peers_, live.hub(), std::bind_front(&Room::OnRemoteSample, &live.room())),
        publisher_(broker_, {live.hub(), live.changed(), [this] { return Status(); }}),
        relay_calls_(broker_, api,
                     CheckRelayCallsAllowed(broker_, authorizer, live.config().server)) {
    broker_.Subscribe(Broker::Lane::kBulk, subjects::Calls(broker_.config().name),
                      [this](const BrokerMessage& message) {
                        if (!publisher_.muted()) relay_calls_.OnMessage(message);
                      });
    for (const std::string& camera : remote_) {
      live.hub().Add({camera, SampleKind::kBlobs});
      broker_.Subscribe(Broker::Lane::kLowLatency, subjects::BlobsOf(camera),
                        std::bind_front(&SampleImporter::OnMessage, &importer_));
    }
  }
  ~OwningMember() override { broker_.Stop(); }

  ServerView view() override {
    return {live_.hub(), live_.changed(), [this] { return Status(); }};
  }
  void Start() override { broker_.Start(); }
  void Stop() override {
    importer_.Finish();
    // A remote camera may have shown a pen since the room stopped.
    live_.room().Finish(Now());
    publisher_.Finish();
  }

 private:
  v1::ListDevicesResponse Status() const {
    std::vector<v1::Device> cameras;
    cameras.reserve(remote_.size());
    for (const std::string& camera : remote_) cameras.push_back(peers_.Describe(camera));
    v1::ListDevicesResponse status = StatusOf(live_, cameras);
    status.set_reason(broker_.problem());
    return status;
  }

  LiveRoom& live_;
  const std::set<std::string> remote_;
  Broker broker_;
  Peers peers_;
  SampleImporter importer_;
  Publisher publisher_;
  RelayCallServer relay_calls_;
};

class RelayMember : public Membership {
 public:
  RelayMember(const ClusterConfig& config, Api& api)
      : broker_(config),
        peers_(broker_, changed_, [this](const Topic& topic) { hub_.Add(topic); }),
        importer_(peers_, hub_, nullptr),
        forwarder_(broker_, peers_) {
    broker_.Subscribe(Broker::Lane::kLowLatency, subjects::kEverySample,
                      std::bind_front(&SampleImporter::OnMessage, &importer_));
    for (const auto* request :
         {v1::RecenterRequest::descriptor(), v1::GetSettingsRequest::descriptor(),
          v1::CalibrateRequest::descriptor(), v1::RecordRequest::descriptor()})
      api.AddFallback(*request->file()->service(0), std::bind_front(&Forwarder::Open, &forwarder_));
  }
  ~RelayMember() override { broker_.Stop(); }

  ServerView view() override {
    return {hub_, changed_, [this] { return peers_.Status(); }};
  }
  void Start() override { broker_.Start(); }
  void Stop() override { importer_.Finish(); }

 private:
  Hub hub_{std::vector<Topic>()};
  Signal changed_;
  Broker broker_;
  Peers peers_;
  SampleImporter importer_;
  Forwarder forwarder_;
};

}  // namespace

absl::Status CheckCluster(const ClusterConfig& config) {
  if (config.nats.empty() && !config.relay) return absl::OkStatus();
  if (!IsPlausibleName(config.name))
    return Invalid("a server's name must be 1 to 256 printable characters.");
  return Broker::Check(config);
}

std::unique_ptr<Membership> JoinAsOwner(LiveRoom& live, const Api& api,
                                        const Authorizer& authorizer) {
  return std::make_unique<OwningMember>(live, api, authorizer);
}

std::unique_ptr<Membership> JoinAsRelay(const ClusterConfig& config, Api& api) {
  return std::make_unique<RelayMember>(config, api);
}

}  // namespace blinktrack
