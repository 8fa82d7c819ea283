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
  class ForwardedStream;
  // One server's part in one call.
  struct UpstreamCall {
    const google::protobuf::MethodDescriptor* method = nullptr;
    Peers::Owner owner;
    Wake wake;
    uint32_t heard = 0;  // Responses, pieces too.
    std::string pieces;
    std::optional<std::string> message;
    std::optional<absl::Status> end;
  };
  struct OutgoingRequest {
    std::string server;
    uint64_t upstream = 0;
    v1::TunnelRequest request;
  };

  void OnMessage(const BrokerMessage& message);
  std::optional<Time> Work(Time now);
  // The caller holds the mutex for these.
  void AskForMore(uint64_t upstream);
  void Queue(uint64_t upstream, v1::TunnelRequest request);

  Broker& broker_;
  const Peers& peers_;
  const std::string inbox_;
  std::mutex mutex_;
  std::map<uint64_t, UpstreamCall> upstreams_;
  uint64_t last_upstream_ = 0;
  std::vector<OutgoingRequest> outgoing_;
  Time renew_at_;
  DeadlineTimer timer_;
};

}  // namespace blinktrack
