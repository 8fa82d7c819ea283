#include "server/cluster/relay_call_server.h"

namespace blinktrack {
namespace {

// A quarter of a NATS broker's default max_payload.
constexpr size_t kMaxFragmentBytes = 256 << 10;
constexpr size_t kMaxRequestsWaiting = 4096;

}  // namespace

RelayCallServer::RelayCallServer(Broker& broker, const Api& api,
                                 std::function<absl::Status()> allowed)
    : broker_(broker),
      api_(api),
      allowed_(std::move(allowed)),
      timer_([this](Time now) { return Tick(now); }) {}

RelayCallServer::~RelayCallServer() {
  // Streams wake the timer, so they must be destroyed before the timer is.
  timer_.Stop();
  calls_.clear();
}

void RelayCallServer::OnMessage(const BrokerMessage& message) {
  v1::TunnelRequest request;
  if (message.reply.empty() || !message.ParseInto(request)) return;
  const std::scoped_lock lock(mutex_);
  if (requests_.size() < kMaxRequestsWaiting)
    requests_.emplace_back(message.reply, std::move(request));
  timer_.WakeBy(Time());
}

std::optional<Time> RelayCallServer::Tick(Time now) {
  std::unique_lock lock(mutex_);
  const auto requests = std::exchange(requests_, {});
  lock.unlock();
  for (const auto& [reply, request] : requests) OnRequest(reply, request, now);

  Time next = now + kLeaseTimeout;
  for (auto each = calls_.begin(); each != calls_.end();) {
    auto& [reply, call] = *each;
    const ResponseStream::Step step = call.asked ? call.stream->Next() : ResponseStream::Step();
    if (step.message || step.end) {
      call.asked = false;
      Answer(reply, step);
    }
    next = std::min({next, step.poll_at.value_or(next), call.last_received + kLeaseTimeout});
    each = step.end || now >= call.last_received + kLeaseTimeout ? calls_.erase(each)
                                                                 : std::next(each);
  }
  return calls_.empty() ? std::nullopt : std::optional(next);
}

void RelayCallServer::OnRequest(const std::string& reply, const v1::TunnelRequest& request,
                                Time now) {
  const absl::Status refusal = allowed_();
  if (request.has_open() && refusal.ok()) {
    const v1::TunnelOpen& open = request.open();
    calls_[reply] = {api_.Open(open.method(), open.authorization(), open.request(),
                               [this] { timer_.WakeBy(Time()); })};
  }
  const auto call = calls_.find(reply);
  if (call == calls_.end()) {
    if (!request.has_cancel())
      Answer(reply, {.end = refusal.ok() ? absl::UnavailableError(
                                               "the call was lost on the broker. Try again.")
                                         : refusal});
  } else if (request.has_cancel()) {
    calls_.erase(call);
  } else {
    call->second.last_received = now;
    call->second.asked |= request.has_more();
  }
}

void RelayCallServer::Answer(const std::string& reply, const ResponseStream::Step& step) {
  // Half of a message is left for its other fields, of which the last has the status text.
  const size_t fragment_bytes = std::clamp<size_t>(broker_.max_payload() / 2, 1, kMaxFragmentBytes);
  v1::TunnelResponse response;
  for (size_t at = 0; at == 0 || response.partial(); at += fragment_bytes) {
    if (step.message) response.set_message(step.message->substr(at, fragment_bytes));
    response.set_partial(step.message && step.message->size() > at + fragment_bytes);
    if (step.end && !response.partial()) {
      response.mutable_end()->set_code(step.end->raw_code());
      response.mutable_end()->set_text(MessageOf(*step.end));
    }
    // `call` carries a sequence number here, so that the relay can detect a lost fragment.
    response.set_call(calls_.contains(reply) ? ++calls_.at(reply).sent : 0);
    broker_.Publish(Broker::Lane::kBulk, reply, response.SerializeAsString());
  }
}

}  // namespace blinktrack
