// Imports other servers' samples from the broker into this server's hub. Any thread may call it.
#pragma once

#include "server/cluster/peers.h"
#include "server/cluster/remote_topic.h"
#include "server/hub/hub.h"

namespace blinktrack {

class SampleImporter {
 public:
  // `on_blobs`, if set, gets each blob frame before the hub, with its arrival here as receive time.
  SampleImporter(const Peers& peers, Hub& hub, std::function<void(const BlobFrame&)> on_blobs);

  void OnMessage(const BrokerMessage& message);
  // Lifts every pen. Call it when no more samples will come.
  void Finish() { LiftSilent(Time::max()); }

 private:
  std::optional<Time> LiftSilent(Time by);

  const Peers& peers_;
  Hub& hub_;
  const std::function<void(const BlobFrame&)> on_blobs_;
  std::mutex mutex_;
  std::map<size_t, RemoteTopic> topics_;  // By index in the hub.
  DeadlineTimer timer_;
};

}  // namespace blinktrack
