#include "server/cluster/peers.h"

#include <spdlog/spdlog.h>

#include "device-backends/base/text.h"
#include "server/cluster/subjects.h"
#include "server/cluster/validation.h"

namespace blinktrack {
namespace {

constexpr size_t kMaxPeers = 256;
// A slower first reply bounds the clock offset too loosely, so the probe is repeated.
constexpr std::chrono::milliseconds kMaxFirstRoundTrip{250};

void VisitParts(const v1::ServerStatus& status, const auto& visit) {
  for (const v1::Device& device : status.devices()) visit(device);
  for (const v1::Wall& wall : status.walls()) visit(wall);
}

// The fields whose changes watchers are told of at once. Rates and counts change all the time.
std::string StateSummaryOf(const v1::ServerStatus& status) {
  std::string summary;
  VisitParts(status, [&](const auto& part) {
    summary += fmt::format("{} {} {} {}\n", part.id(), static_cast<int>(part.state()),
                           part.reason(), part.saved_size());
  });
  return summary;
}

std::set<std::string> IdsIn(const v1::ServerStatus& status) {
  std::set<std::string> ids;
  VisitParts(status, [&](const auto& part) {
    ids.insert(part.id());
    for (const v1::Output& output : part.outputs()) ids.insert(output.source());
  });
  return ids;
}

std::vector<Topic> TopicsIn(const v1::ServerStatus& status) {
  std::vector<Topic> topics;
  VisitParts(status, [&](const auto& part) {
    for (const v1::Output& output : part.outputs()) {
      const auto kind =
          std::ranges::find(kSampleKindNames, output.kind()) - kSampleKindNames.begin();
      if (kind < std::ssize(kSampleKindNames))
        topics.push_back({output.source(), static_cast<SampleKind>(kind)});
    }
  });
  return topics;
}

}  // namespace

Peers::Peers(Broker& broker, Signal& changed, Hub* hub)
    : broker_(broker),
      changed_(changed),
      hub_(hub),
      inbox_(subjects::NewInbox()),
      timer_([this](Time now) { return Tick(now); }),
      watch_(broker.changed().Add([this] { OnBrokerChanged(); })) {
  if (hub_ != nullptr) hub_->ExpectTopicsUntil(Time::max());
  broker.Subscribe(Broker::Lane::kLowLatency, subjects::kEveryStatus,
                   std::bind_front(&Peers::OnStatus, this));
  broker.Subscribe(Broker::Lane::kLowLatency, inbox_ + ".*",
                   std::bind_front(&Peers::OnClockReply, this));
}

void Peers::OnBrokerChanged() {
  discovered_at_ = broker_.problem().empty() ? Now() + kDiscoveryTime : Time::max();
  if (hub_ != nullptr) hub_->ExpectTopicsUntil(discovered_at_);
  broker_.Publish(Broker::Lane::kLowLatency, subjects::kRollCall, "");
  timer_.WakeBy(Time());
}

void Peers::OnStatus(const BrokerMessage& message) {
  const std::string server = subjects::ServerIn(message.subject);
  v1::ServerStatus status;
  if (!message.ParseInto(status) || !IsPlausibleName(server)) return;
  const std::set<std::string> ids = IdsIn(status);
  if (!std::ranges::all_of(ids, IsPlausibleName)) return;
  std::unique_lock lock(mutex_);
  if (!peers_.contains(server) && peers_.size() >= kMaxPeers) return;
  Peer& peer = peers_[server];
  if (peer.status.started() != status.started()) peer = {};
  const bool was_reachable = std::exchange(peer.reachable, peer.clock.ahead() && !status.leaving());
  const bool state_changed =
      peer.reachable != was_reachable || StateSummaryOf(peer.status) != StateSummaryOf(status);
  const bool ask = !peer.clock.ahead();
  const v1::ServerStatus before = std::exchange(peer.status, std::move(status));
  peer.last_received = Now();
  std::erase_if(owners_, [&](const auto& owned) {
    return owned.second == server && !ids.contains(owned.first);
  });
  for (const std::string& id : peer.status.leaving() ? std::set<std::string>() : ids)
    Claim(server, id);
  UpdateTopics(server, before, peer.status);
  lock.unlock();
  if (ask) ProbeClock(server);
  if (state_changed) changed_.Raise();
}

// A topic that its server no longer lists has been removed by a reload.
void Peers::UpdateTopics(const std::string& server, const v1::ServerStatus& before,
                         const v1::ServerStatus& after) const {
  if (hub_ == nullptr) return;
  const std::vector<Topic> topics = TopicsIn(after);
  for (const Topic& topic : topics) hub_->Add(topic);
  for (const Topic& topic : TopicsIn(before)) {
    const auto owner = owners_.find(topic.source);
    if (std::ranges::count(topics, topic) == 0 &&
        (owner == owners_.end() || owner->second == server))
      hub_->Retire(topic);
  }
}

void Peers::Claim(const std::string& server, const std::string& id) {
  if (owners_.size() >= Hub::kMaxTopics) return;
  std::string& owner = owners_.try_emplace(id, server).first->second;
  const Peer& holder = peers_.at(owner);
  if (holder.status.leaving() || Now() - holder.last_received > kPeerTimeout) owner = server;
  if (owner != server && refused_.size() < kMaxPeers && refused_.emplace(server, id).second)
    spdlog::warn(
        "servers {} and {} both have {}, and only the first one's is used. Give one of them "
        "another id.",
        Quoted(owner), Quoted(server), Quoted(id));
}

void Peers::ProbeClock(const std::string& server) {
  v1::ClockProbe probe;
  probe.set_asked(Now().time_since_epoch().count());
  broker_.Publish(Broker::Lane::kLowLatency, subjects::Clock(server), probe.SerializeAsString(),
                  inbox_ + "." + subjects::Token(server));
}

void Peers::OnClockReply(const BrokerMessage& message) {
  const Time now = Now();
  v1::ClockProbe probe;
  if (!message.ParseInto(probe) || !IsPlausibleTime(probe.asked()) ||
      !IsPlausibleTime(probe.answered()))
    return;
  const Time asked{Duration(probe.asked())};
  std::unique_lock lock(mutex_);
  const auto found = peers_.find(subjects::ServerIn(message.subject));
  if (found == peers_.end() || asked > now) return;
  Peer& peer = found->second;
  const bool first = !peer.clock.ahead();
  if (peer.status.started() != probe.started() || (first && now - asked > kMaxFirstRoundTrip))
    return;
  peer.clock.Add(asked, Time(Duration(probe.answered())), now);
  if (!first) return;
  peer.reachable = !peer.status.leaving();
  lock.unlock();
  changed_.Raise();
}

Time Peers::Tick(Time now) {
  const bool connected = broker_.problem().empty();
  std::vector<std::string> reachable;
  bool state_changed = false;
  std::unique_lock lock(mutex_);
  for (auto& [server, peer] : peers_) {
    if (!connected || now - peer.last_received > kPeerTimeout)
      state_changed |= std::exchange(peer.reachable, false);
    if (peer.reachable) reachable.push_back(server);
  }
  std::erase_if(peers_, [&](const auto& each) {
    return now - each.second.last_received > kPeerTimeout &&
           std::ranges::none_of(owners_,
                                [&](const auto& owned) { return owned.second == each.first; });
  });
  lock.unlock();
  for (const std::string& server : reachable) ProbeClock(server);
  if (state_changed) changed_.Raise();
  return now + kStatusInterval;
}

std::string Peers::WhyUnreachable(const std::string& server) const {
  if (std::string problem = broker_.problem(); !problem.empty()) return problem;
  return fmt::format(
      "its server, {}, {}.", server,
      peers_.at(server).status.leaving() ? "has stopped" : "is silent on the broker");
}

absl::StatusOr<Peers::Owner> Peers::OwnerOf(const std::string& id) const {
  const std::scoped_lock lock(mutex_);
  const auto owner = owners_.find(id);
  if (owner == owners_.end()) {
    if (const std::string problem = broker_.problem(); !problem.empty())
      return absl::UnavailableError(problem);
    if (Now() < discovered_at_.load())
      return absl::UnavailableError(
          fmt::format("no server on the broker has announced {} yet.", Quoted(id)));
    const auto known = NamesOf(owners_, [](const auto& owned) { return owned.first; });
    return absl::NotFoundError(
        fmt::format("no server on the broker has {}. {}", Quoted(id), Suggestion(id, known)));
  }
  const Peer& peer = peers_.at(owner->second);
  if (!peer.reachable)
    return WithContext(id, absl::UnavailableError(WhyUnreachable(owner->second)));
  return Owner{owner->second, peer.status.started(), peer.clock.ahead().value_or(Duration())};
}

std::vector<Peers::Owner> Peers::Owners() const {
  const std::scoped_lock lock(mutex_);
  std::vector<Owner> owners;
  for (const auto& [server, peer] : peers_) {
    if (peer.reachable && std::ranges::any_of(owners_, [&name = server](const auto& owned) {
          return owned.second == name;
        }))
      owners.push_back({server, peer.status.started(), peer.clock.ahead().value_or(Duration())});
  }
  return owners;
}

void Peers::Annotate(const std::string& server, auto& part) const {
  const Peer& peer = peers_.at(server);
  part.set_server(server);
  if constexpr (requires { part.details(); }) {
    if (const std::optional<Duration> ahead = peer.clock.ahead(); ahead && peer.reachable)
      (*part.mutable_details())["clock_ahead"] =
          fmt::format("{:.3f} ms, within {:.3f}", 1e3 * ToSeconds(*ahead),
                      1e3 * ToSeconds(peer.clock.UncertaintyAt(Now())));
  }
  if (peer.reachable) return;
  part.set_state(v1::STATE_UNREACHABLE);
  part.set_reason(WhyUnreachable(server));
  for (v1::Output& output : *part.mutable_outputs()) output.set_rate_hz(0);
}

v1::ListDevicesResponse Peers::Status() const {
  const std::scoped_lock lock(mutex_);
  v1::ListDevicesResponse all;
  const auto add = [this](const std::string& server, const auto& parts, auto& list) {
    for (const auto& part : parts) {
      if (const auto owner = owners_.find(part.id());
          owner != owners_.end() && owner->second == server)
        Annotate(server, *list.Add() = part);
    }
  };
  for (const auto& [server, peer] : peers_) {
    add(server, peer.status.devices(), *all.mutable_devices());
    add(server, peer.status.walls(), *all.mutable_walls());
  }
  all.set_reason(broker_.problem());
  if (all.reason().empty() && owners_.empty())
    all.set_reason("no server on the broker has a device. Start one with the same [cluster] nats.");
  return all;
}

v1::Device Peers::Describe(const std::string& camera) const {
  v1::Device device;
  device.set_id(camera);
  device.set_state(v1::STATE_UNREACHABLE);
  device.set_reason(MessageOf(OwnerOf(camera).status()));
  const std::scoped_lock lock(mutex_);
  const auto owner = owners_.find(camera);
  if (owner == owners_.end()) return device;
  for (const v1::Device& each : peers_.at(owner->second).status.devices()) {
    if (each.id() == camera) Annotate(owner->second, device = each);
  }
  return device;
}

}  // namespace blinktrack
