#pragma once

#include <deque>
#include <map>

#include "blinktrack/v1/tunnel.pb.h"
#include "server/cluster/routing.h"

namespace blinktrack {

// Passes a relay's calls to the servers that own what they name. A server sends one response for
// each that the client takes, so nothing queues up. Any thread may call it, and none waits for the
// broker.
class Forwarder {
 public:
  Forwarder(Broker& broker, const Peers& peers);

  // The feed must not outlive the forwarder.
  Api::Opened Open(const Api::Call& call, const Wake& wake);

 private:
  class CallFeed;
  // One server's part in one call.
  struct Leg {
    const google::protobuf::MethodDescriptor* method = nullptr;
    Peers::Owner owner;
    Wake wake;
    uint32_t heard = 0;  // Responses, pieces too.
    std::string pieces;
    std::optional<std::string> message;
    std::optional<absl::Status> end;
  };
  struct Letter {
    std::string server;
    uint64_t leg = 0;
    v1::TunnelRequest request;
  };

  void Hear(const BrokerMessage& message);
  std::optional<Time> Work(Time now);
  // The caller holds the mutex for these.
  void AskForMore(uint64_t leg);
  void Queue(uint64_t leg, v1::TunnelRequest request);

  Broker& broker_;
  const Peers& peers_;
  const std::string inbox_;
  std::mutex mutex_;
  std::map<uint64_t, Leg> legs_;
  uint64_t last_leg_ = 0;
  std::vector<Letter> outgoing_;
  Time renew_at_;
  DeadlineTimer timer_;
};

}  // namespace blinktrack
