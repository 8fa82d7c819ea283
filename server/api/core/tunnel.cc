#include "server/api/core/tunnel.h"

namespace blinktrack {

bool Tunnel::OnRequest(const v1::TunnelRequest& request) {
  const uint32_t id = request.call();
  if (request.has_open()) {
    if (calls_.size() >= kMaxCalls) return false;
    const v1::TunnelOpen& open = request.open();
    calls_[id] = {api_.Open(open.method(), open.authorization(), open.request(), [this, id] {
      MarkReady(id);
      wake_();
    })};
  }
  if (request.has_cancel()) calls_.erase(id);
  if (const auto call = calls_.find(id); call != calls_.end()) {
    call->second.asked = true;
    MarkReady(id);
  }
  return true;
}

void Tunnel::MarkReady(uint32_t call) {
  const std::scoped_lock lock(mutex_);
  ready_.insert(call);
}

std::optional<v1::TunnelResponse> Tunnel::Next() {
  for (auto& [id, call] : calls_) {
    if (call.poll_at && *call.poll_at <= Now()) MarkReady(id);
  }
  while (true) {
    std::unique_lock lock(mutex_);
    if (ready_.empty()) return std::nullopt;
    const auto later = ready_.upper_bound(served_);
    served_ = ready_.extract(later != ready_.end() ? later : ready_.begin()).value();
    lock.unlock();

    const auto call = calls_.find(served_);
    if (call == calls_.end()) continue;
    ResponseStream::Step step =
        call->second.asked ? call->second.stream->Next() : ResponseStream::Step();
    call->second.poll_at = step.poll_at;
    if (!step.message && !step.end) continue;

    call->second.asked = false;
    v1::TunnelResponse response;
    response.set_call(served_);
    if (step.message) response.set_message(*std::move(step.message));
    if (step.end) {
      response.mutable_end()->set_code(step.end->raw_code());
      response.mutable_end()->set_text(MessageOf(*step.end));
      calls_.erase(call);
    }
    return response;
  }
}

std::optional<Time> Tunnel::deadline() const {
  std::optional<Time> earliest;
  for (const auto& [id, call] : calls_) {
    if (call.poll_at) earliest = std::min(*call.poll_at, earliest.value_or(Time::max()));
  }
  return earliest;
}

}  // namespace blinktrack
