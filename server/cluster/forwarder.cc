#include "server/cluster/forwarder.h"

#include <absl/strings/numbers.h>

#include "server/cluster/subjects.h"

namespace blinktrack {
namespace {

constexpr size_t kLargestResponse = 64 << 20;
// Calls that wait for one answer count against no other limit.
constexpr size_t kMostLegs = 8192;

absl::Status EndOf(const v1::TunnelEnd& end) {
  const bool known =
      end.code() >= 0 && end.code() <= static_cast<int>(absl::StatusCode::kUnauthenticated);
  return {known ? static_cast<absl::StatusCode>(end.code()) : absl::StatusCode::kUnknown,
          end.text()};
}

}  // namespace

class Forwarder::CallFeed : public Feed {
 public:
  CallFeed(Forwarder& forwarder, std::deque<uint64_t> legs, bool streaming)
      : forwarder_(forwarder), legs_(std::move(legs)), streaming_(streaming) {}

  ~CallFeed() override {
    const std::scoped_lock lock(forwarder_.mutex_);
    v1::TunnelRequest cancel;
    cancel.set_cancel(true);
    for (const uint64_t id : legs_) {
      if (!forwarder_.legs_.at(id).end) forwarder_.Queue(id, cancel);
      forwarder_.legs_.erase(id);
    }
  }

  Step Next() override {
    const std::scoped_lock lock(forwarder_.mutex_);
    return streaming_ ? NextOfStream() : Merged();
  }

 private:
  Step NextOfStream() {
    for (size_t turn = 0; turn < legs_.size(); ++turn) {
      std::rotate(legs_.begin(), legs_.begin() + 1, legs_.end());
      Leg& leg = forwarder_.legs_.at(legs_.back());
      if (!leg.message) continue;
      forwarder_.AskForMore(legs_.back());
      return {.message = std::exchange(leg.message, std::nullopt)};
    }
    return {.end = End()};
  }

  // Protobuf messages that are joined read as one, with their lists joined.
  Step Merged() {
    Step step = {.end = End()};
    if (!step.end || !step.end->ok()) return step;
    std::string& merged = step.message.emplace();
    for (const uint64_t id : legs_) merged += forwarder_.legs_.at(id).message.value_or("");
    return step;
  }

  // The first failure, or success once all have ended.
  std::optional<absl::Status> End() const {
    bool all = true;
    for (const uint64_t id : legs_) {
      const std::optional<absl::Status>& end = forwarder_.legs_.at(id).end;
      if (end && !end->ok()) return end;
      all &= end.has_value();
    }
    return all ? std::optional(absl::OkStatus()) : std::nullopt;
  }

  Forwarder& forwarder_;
  std::deque<uint64_t> legs_;
  const bool streaming_;
};

Forwarder::Forwarder(Broker& broker, const Peers& peers)
    : broker_(broker),
      peers_(peers),
      inbox_(subjects::NewInbox()),
      timer_([this](Time now) { return Work(now); }) {
  broker.Subscribe(Broker::Lane::kBulk, inbox_ + ".*", std::bind_front(&Forwarder::Hear, this));
}

Api::Opened Forwarder::Open(const Api::Call& call, const Wake& wake) {
  ASSIGN_OR_RETURN(std::vector<Errand> errands, Route(call, peers_));
  std::deque<uint64_t> ids;
  const std::scoped_lock lock(mutex_);
  if (legs_.size() >= kMostLegs)
    return absl::ResourceExhaustedError("the relay has too many calls under way. Try again.");
  for (Errand& errand : errands) {
    legs_[ids.emplace_back(++last_leg_)] = {&call.method, errand.owner, wake};
    v1::TunnelRequest request;
    request.mutable_open()->set_method(call.method.full_name());
    request.mutable_open()->set_authorization(std::string(call.authorization));
    request.mutable_open()->set_request(std::move(errand.request));
    Queue(ids.back(), std::move(request));
  }
  return std::make_unique<CallFeed>(*this, std::move(ids), call.method.server_streaming());
}

void Forwarder::Queue(uint64_t leg, v1::TunnelRequest request) {
  outgoing_.push_back({legs_.at(leg).owner.server, leg, std::move(request)});
  timer_.WakeBy(Time());
}

void Forwarder::AskForMore(uint64_t leg) {
  v1::TunnelRequest more;
  more.set_more(true);
  if (!legs_.at(leg).end) Queue(leg, more);
}

void Forwarder::Hear(const BrokerMessage& message) {
  v1::TunnelResponse response;
  uint64_t id = 0;
  if (!absl::SimpleAtoi(std::string(message.subject.substr(inbox_.size() + 1)), &id) ||
      !message.ParseInto(response))
    return;
  const std::scoped_lock lock(mutex_);
  const auto found = legs_.find(id);
  if (found == legs_.end() || found->second.end) return;
  Leg& leg = found->second;
  if ((response.has_message() && response.call() != ++leg.heard) ||
      leg.pieces.size() > kLargestResponse) {
    leg.end = absl::UnavailableError("a response was lost on the broker. Try again.");
  } else {
    leg.pieces += response.message();
    if (response.partial()) return;
    if (response.has_message())
      ShiftPictures(*leg.method, leg.owner.ahead,
                    leg.message.emplace(std::exchange(leg.pieces, {})));
    if (response.has_end()) leg.end = EndOf(response.end());
    // A single answer is kept until its end has come too.
    if (!leg.method->server_streaming()) AskForMore(id);
  }
  leg.wake();
}

std::optional<Time> Forwarder::Work(Time now) {
  std::unique_lock lock(mutex_);
  if (now >= renew_at_) {
    renew_at_ = now + Peers::kStatusInterval;
    const std::vector<Peers::Owner> owners = peers_.Owners();
    for (auto& [id, leg] : legs_) {
      if (leg.end) continue;
      if (const auto owner = std::ranges::find(owners, leg.owner.server, &Peers::Owner::server);
          owner != owners.end()) {
        leg.owner = *owner;
        outgoing_.push_back({owner->server, id});
      } else {
        leg.end = absl::UnavailableError(
            fmt::format("server {} can no longer be heard on the broker.", leg.owner.server));
        leg.wake();
      }
    }
  }
  const std::vector<Letter> letters = std::exchange(outgoing_, {});
  const std::optional<Time> next = legs_.empty() ? std::nullopt : std::optional(renew_at_);
  lock.unlock();
  for (const auto& [server, leg, request] : letters)
    broker_.Publish(Broker::Lane::kBulk, subjects::Calls(server), request.SerializeAsString(),
                    fmt::format("{}.{}", inbox_, leg));
  return next;
}

}  // namespace blinktrack
