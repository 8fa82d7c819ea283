#pragma once

#include <grpcpp/alarm.h>

#include <memory>
#include <mutex>
#include <set>
#include <span>
#include <thread>
#include <unordered_map>
#include <vector>

#include "server/api/core/api.h"
#include "server/api/grpc/raw_service.h"

namespace blinktrack {

// The one reactor behind every RPC: a thread that accepts calls, and writes each one's feed to its
// client, one message at a time. It polls its own completion queue, because the callback API's
// threads nap after an idle second.
class Reactor {
 public:
  // The server that owns `queue` must have started.
  Reactor(const Api& api, std::span<const std::unique_ptr<RawService>> services,
          grpc::ServerCompletionQueue& queue);
  // The server must have been shut down.
  ~Reactor();

  // Makes every call end once it has sent what is waiting.
  void EndCalls();

 private:
  struct Call;
  enum class Event : uint8_t { kAccepted, kWritten, kDone };
  struct Tag {
    Call* call;
    Event event;
  };
  enum class Phase : uint8_t { kServing, kEnding, kClosed };

  // Any thread may call these.
  void Wake(uint64_t call);
  void Enter(Phase phase);
  void RingLocked();

  // The rest belongs to the reactor's thread.
  void Run();
  void Listen(RawService& service, int method);
  void OnEvent(Tag tag, bool ok);
  void OnAccepted(Call& call);
  void OnRing();
  void Pump(Call& call);
  void SetTimer(Call& call, std::optional<Time> time);

  const Api& api_;
  grpc::ServerCompletionQueue& queue_;
  std::unordered_map<uint64_t, std::unique_ptr<Call>> calls_;
  std::set<std::pair<Time, uint64_t>> timers_;
  std::vector<uint64_t> pumping_;
  uint64_t next_id_ = 1;
  Phase phase_ = Phase::kServing;

  std::mutex mutex_;
  std::vector<uint64_t> woken_;
  Phase wanted_phase_ = Phase::kServing;
  grpc::Alarm bell_;
  bool ringing_ = false;

  std::thread thread_;
};

}  // namespace blinktrack
