// The event loop behind every RPC: one thread that accepts calls from gRPC's generic service, and
// writes each call's ResponseStream to its client, one message at a time. It polls its own
// completion queue, because the callback API's threads sleep for 100 ms after an idle second.
// A thread that publishes a sample may start an idle call's write itself.
#pragma once

#include <grpcpp/alarm.h>
#include <grpcpp/generic/async_generic_service.h>
#include <grpcpp/grpcpp.h>

#include <memory>
#include <mutex>
#include <set>
#include <thread>
#include <unordered_map>
#include <vector>

#include "server/api/core/api.h"

namespace blinktrack {

class Reactor {
 public:
  // The server that owns `queue` must have started.
  Reactor(const Api& api, grpc::AsyncGenericService& service, grpc::ServerCompletionQueue& queue);
  // The server must have been shut down.
  ~Reactor();

  // Makes every call end once it has sent what is waiting.
  void EndCalls();

 private:
  struct Call;
  enum class Event : uint8_t { kAccepted, kRead, kWritten, kDone };
  struct Tag {
    Call* call;
    Event event;
  };
  enum class Phase : uint8_t { kServing, kEnding, kClosed };

  // Any thread may call these.
  void Wake(uint64_t call);
  static bool TryWrite(Call& call);
  void SetPhase(Phase phase);
  void SetAlarmLocked();

  // Only the reactor's thread calls the rest.
  void Run();
  void RequestCall();
  void OnEvent(Tag tag, bool ok);
  void OnAccepted(Call& call);
  void ReadRequest(Call& call);
  void OnRequest(Call& call, bool received);
  void OnAlarm();
  void WriteNext(Call& call);
  void WriteNextLocked(Call& call);
  void SetTimer(Call& call, std::optional<Time> time);

  const Api& api_;
  grpc::AsyncGenericService& service_;
  grpc::ServerCompletionQueue& queue_;
  std::unordered_map<uint64_t, std::unique_ptr<Call>> calls_;
  std::set<std::pair<Time, uint64_t>> timers_;
  std::vector<uint64_t> ready_;
  uint64_t next_id_ = 1;
  Phase phase_ = Phase::kServing;

  std::mutex mutex_;
  std::vector<uint64_t> woken_;
  Phase wanted_phase_ = Phase::kServing;
  grpc::Alarm alarm_;
  bool alarm_set_ = false;

  std::thread thread_;
};

}  // namespace blinktrack
