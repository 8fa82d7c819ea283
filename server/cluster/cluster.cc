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
absl::Status CheckRelayCallsAllowed(const Broker& broker, const Access& access) {
  if (access.authorizer.has_tokens() || access.allow_anonymous || broker.IsPrivate())
    return absl::OkStatus();
  return absl::PermissionDeniedError(
      fmt::format("server {} takes no calls from a broker that anyone may use. Give it tokens, or "
                  "credentials for the broker, or allow_anonymous.",
                  broker.config().name));
}

class OwningMember : public Membership {
 public:
  OwningMember(LiveRoom& live, const Api& api)
      : live_(live),
        broker_(live.snapshot()->config.cluster),
        peers_(broker_, live.changed(), nullptr),
        importer_(peers_, live.hub(),
                  [&live](const BlobFrame& frame) { live.snapshot()->room.OnRemoteSample(frame); }),
        publisher_(broker_, {live.hub(), live.changed(), [this] { return Status(); }}),
        relay_calls_(broker_, api,
                     [this, &api] { return CheckRelayCallsAllowed(broker_, *api.access()); }) {
    broker_.Subscribe(Broker::Lane::kBulk, subjects::Calls(broker_.config().name),
                      [this](const BrokerMessage& message) {
                        if (!publisher_.muted()) relay_calls_.OnMessage(message);
                      });
    OwningMember::OnReconfigured();
  }
  ~OwningMember() override { broker_.Stop(); }

  ServerView view() override {
    return {live_.hub(), live_.changed(), [this] { return Status(); }};
  }
  void Start() override { broker_.Start(); }
  void OnReconfigured() override {
    const std::shared_ptr<RoomSnapshot> snapshot = live_.snapshot();
    const auto wanted =
        std::make_shared<const std::set<std::string>>(RemoteCamerasOf(snapshot->config));
    remote_.Store(wanted);
    const std::vector<Topic> own = snapshot->room.topics();
    for (const std::string& camera : subscribed_) {
      const Topic topic = {camera, SampleKind::kBlobs};
      if (!wanted->contains(camera) && std::ranges::count(own, topic) == 0)
        live_.hub().Retire(topic);
    }
    for (const std::string& camera : *wanted) {
      live_.hub().Add({camera, SampleKind::kBlobs});
      if (!subscribed_.insert(camera).second) continue;
      broker_.Subscribe(Broker::Lane::kLowLatency, subjects::BlobsOf(camera),
                        [this, camera](const BrokerMessage& message) {
                          if (remote_.Load()->contains(camera)) importer_.OnMessage(message);
                        });
    }
  }

  void Stop() override {
    importer_.Finish();
    // A remote camera may have shown a pen since the room stopped.
    live_.snapshot()->room.Finish(Now());
    publisher_.Finish();
  }

 private:
  v1::ListDevicesResponse Status() const {
    std::vector<v1::Device> cameras;
    const auto remote = remote_.Load();
    cameras.reserve(remote->size());
    for (const std::string& camera : *remote) cameras.push_back(peers_.Describe(camera));
    v1::ListDevicesResponse status = StatusOf(live_, cameras);
    status.set_reason(broker_.problem());
    return status;
  }

  LiveRoom& live_;
  AtomicSharedPtr<const std::set<std::string>> remote_;  // The cameras that the stages use.
  std::set<std::string> subscribed_;                     // Those and any that they used before.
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
        peers_(broker_, changed_, &hub_),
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
  Hub hub_;
  Signal changed_;
  Broker broker_;
  Peers peers_;
  SampleImporter importer_;
  Forwarder forwarder_;
};

}  // namespace

absl::Status CheckCluster(const ClusterConfig& config) {
  if (config.nats.empty() && !config.relay) return absl::OkStatus();
  if (!IsPlausibleName(config.name) || config.name.size() > 256)
    return Invalid("a server's name must be 1 to 256 printable characters.");
  return Broker::Check(config);
}

std::unique_ptr<Membership> JoinAsOwner(LiveRoom& live, const Api& api) {
  return std::make_unique<OwningMember>(live, api);
}

std::unique_ptr<Membership> JoinAsRelay(const ClusterConfig& config, Api& api) {
  return std::make_unique<RelayMember>(config, api);
}

}  // namespace blinktrack
