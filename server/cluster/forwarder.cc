#include "server/cluster/forwarder.h"

#include <absl/strings/numbers.h>

#include <deque>
#include "server/cluster/subjects.h"

namespace blinktrack {
namespace {

constexpr size_t kMaxResponseBytes = 64 << 20;
// Needed because max_streams does not limit unary calls.
constexpr size_t kMaxUpstreamCalls = 8192;
constexpr size_t kEnvelopeBytes = 16;  // The tags and lengths of a TunnelRequest.

absl::Status EndOf(const v1::TunnelEnd& end) {
  const bool known =
      end.code() >= 0 && end.code() <= static_cast<int>(absl::StatusCode::kUnauthenticated);
  return {known ? static_cast<absl::StatusCode>(end.code()) : absl::StatusCode::kUnknown,
          end.text()};
}

}  // namespace

class Forwarder::ForwardedStream : public ResponseStream {
 public:
  ForwardedStream(Forwarder& forwarder, std::deque<uint64_t> upstreams, bool streaming)
      : forwarder_(forwarder), upstreams_(std::move(upstreams)), streaming_(streaming) {}

  ~ForwardedStream() override {
    const std::scoped_lock lock(forwarder_.mutex_);
    v1::TunnelRequest cancel;
    cancel.set_cancel(true);
    for (const uint64_t id : upstreams_) {
      if (!forwarder_.upstreams_.at(id).end) forwarder_.Queue(id, cancel);
      forwarder_.upstreams_.erase(id);
    }
  }

  Step Next() override {
    const std::scoped_lock lock(forwarder_.mutex_);
    return streaming_ ? NextOfStream() : Merged();
  }

 private:
  Step NextOfStream() {
    for (size_t turn = 0; turn < upstreams_.size(); ++turn) {
      std::rotate(upstreams_.begin(), upstreams_.begin() + 1, upstreams_.end());
      UpstreamCall& upstream = forwarder_.upstreams_.at(upstreams_.back());
      if (!upstream.message) continue;
      forwarder_.AskForMore(upstreams_.back());
      return {.message = std::exchange(upstream.message, std::nullopt)};
    }
    return {.end = End()};
  }

  // Concatenated protobuf messages parse as one, with their repeated fields appended.
  Step Merged() {
    Step step = {.end = End()};
    if (!step.end || !step.end->ok()) return step;
    std::string& merged = step.message.emplace();
    for (const uint64_t id : upstreams_)
      merged += forwarder_.upstreams_.at(id).message.value_or("");
    return step;
  }

  // The first failure, or success once all have ended.
  std::optional<absl::Status> End() const {
    bool all = true;
    for (const uint64_t id : upstreams_) {
      const std::optional<absl::Status>& end = forwarder_.upstreams_.at(id).end;
      if (end && !end->ok()) return end;
      all &= end.has_value();
    }
    return all ? std::optional(absl::OkStatus()) : std::nullopt;
  }

  Forwarder& forwarder_;
  std::deque<uint64_t> upstreams_;
  const bool streaming_;
};

Forwarder::Forwarder(Broker& broker, const Peers& peers)
    : broker_(broker),
      peers_(peers),
      inbox_(subjects::NewInbox()),
      timer_([this](Time now) { return Tick(now); }) {
  broker.Subscribe(Broker::Lane::kBulk, inbox_ + ".*",
                   std::bind_front(&Forwarder::OnMessage, this));
}

Api::Opened Forwarder::Open(const Api::Call& call, const Wake& wake) {
  ASSIGN_OR_RETURN(std::vector<RoutedRequest> routes, Route(call, peers_));
  if (call.request.size() + call.authorization.size() + call.method.full_name().size() +
          kEnvelopeBytes >
      broker_.max_payload()) {
    return absl::ResourceExhaustedError(
        fmt::format("the request is larger than the broker's max_payload of {} bytes. Raise that.",
                    broker_.max_payload()));
  }
  std::deque<uint64_t> ids;
  const std::scoped_lock lock(mutex_);
  if (upstreams_.size() >= kMaxUpstreamCalls)
    return absl::ResourceExhaustedError("the relay has too many calls under way. Try again.");
  for (RoutedRequest& routed : routes) {
    upstreams_[ids.emplace_back(++last_upstream_)] = {&call.method, routed.owner, wake};
    v1::TunnelRequest request;
    request.mutable_open()->set_method(call.method.full_name());
    request.mutable_open()->set_authorization(std::string(call.authorization));
    request.mutable_open()->set_request(std::move(routed.request));
    Queue(ids.back(), std::move(request));
  }
  return std::make_unique<ForwardedStream>(*this, std::move(ids), call.method.server_streaming());
}

void Forwarder::Queue(uint64_t upstream, v1::TunnelRequest request) {
  outgoing_.push_back({upstreams_.at(upstream).owner.server, upstream, std::move(request)});
  timer_.WakeBy(Time());
}

void Forwarder::AskForMore(uint64_t upstream) {
  v1::TunnelRequest more;
  more.set_more(true);
  if (!upstreams_.at(upstream).end) Queue(upstream, more);
}

void Forwarder::OnMessage(const BrokerMessage& message) {
  v1::TunnelResponse response;
  uint64_t id = 0;
  if (!absl::SimpleAtoi(std::string(message.subject.substr(inbox_.size() + 1)), &id) ||
      !message.ParseInto(response))
    return;
  const std::scoped_lock lock(mutex_);
  const auto found = upstreams_.find(id);
  if (found == upstreams_.end() || found->second.end) return;
  UpstreamCall& upstream = found->second;
  if ((response.has_message() && response.call() != ++upstream.received_count) ||
      upstream.fragments.size() > kMaxResponseBytes) {
    upstream.end = absl::UnavailableError("a response was lost on the broker. Try again.");
  } else {
    upstream.fragments += response.message();
    if (response.partial()) return;
    if (response.has_message())
      ShiftPictureTimes(*upstream.method, upstream.owner.ahead,
                        upstream.message.emplace(std::exchange(upstream.fragments, {})));
    if (response.has_end()) upstream.end = EndOf(response.end());
    // A unary response is held until the call's final status arrives too.
    if (!upstream.method->server_streaming()) AskForMore(id);
  }
  upstream.wake();
}

std::optional<Time> Forwarder::Tick(Time now) {
  std::unique_lock lock(mutex_);
  if (now >= renew_at_) {
    renew_at_ = now + Peers::kStatusInterval;
    const std::vector<Peers::Owner> owners = peers_.Owners();
    for (auto& [id, upstream] : upstreams_) {
      if (upstream.end) continue;
      if (const auto owner =
              std::ranges::find(owners, upstream.owner.server, &Peers::Owner::server);
          owner != owners.end()) {
        upstream.owner = *owner;
        outgoing_.push_back({owner->server, id});
      } else {
        upstream.end = absl::UnavailableError(
            fmt::format("server {} can no longer be heard on the broker.", upstream.owner.server));
        upstream.wake();
      }
    }
  }
  const std::vector<OutgoingRequest> requests = std::exchange(outgoing_, {});
  const std::optional<Time> next = upstreams_.empty() ? std::nullopt : std::optional(renew_at_);
  lock.unlock();
  for (const auto& [server, upstream, request] : requests)
    broker_.Publish(Broker::Lane::kBulk, subjects::Calls(server), request.SerializeAsString(),
                    fmt::format("{}.{}", inbox_, upstream));
  return next;
}

}  // namespace blinktrack
