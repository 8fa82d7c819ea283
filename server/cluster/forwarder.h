// Forwards a relay's calls to the servers that own the devices they name. A server sends one
// response for each that the client takes, so nothing queues up. Any thread may call it, and no
// call waits for the broker.
#pragma once

#include <map>

#include "blinktrack/v1/tunnel.pb.h"
#include "server/cluster/routing.h"

namespace blinktrack {

class Forwarder {
 public:
  Forwarder(Broker& broker, const Peers& peers);

  // The stream must not outlive the forwarder.
  Api::Opened Open(const Api::Call& call, const Wake& wake);

 private:
  class ForwardedStream;
  // The state of a call's request to one server.
  struct UpstreamCall {
    const google::protobuf::MethodDescriptor* method = nullptr;
    Peers::Owner owner;
    Wake wake;
    uint32_t received_count = 0;  // Counts each fragment of a response.
    std::string fragments;
    std::optional<std::string> message;
    std::optional<absl::Status> end;
  };
  struct OutgoingRequest {
    std::string server;
    uint64_t upstream = 0;
    v1::TunnelRequest request;
  };

  void OnMessage(const BrokerMessage& message);
  std::optional<Time> Tick(Time now);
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
