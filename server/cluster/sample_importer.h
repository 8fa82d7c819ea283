#pragma once

#include "server/cluster/peers.h"
#include "server/cluster/remote_topic.h"
#include "server/hub/hub.h"

namespace blinktrack {

// Brings other servers' samples into this one's hub. Any thread may call it.
class SampleImporter {
 public:
  // `on_blobs` hears each camera's frame first, as of its arrival here. It may be empty.
  SampleImporter(const Peers& peers, Hub& hub, std::function<void(const BlobFrame&)> on_blobs);

  void OnMessage(const BrokerMessage& message);
  // No more will come, so every pen is lifted.
  void Finish() { LiftSilent(Time::max()); }

 private:
  std::optional<Time> LiftSilent(Time by);

  const Peers& peers_;
  Hub& hub_;
  const std::function<void(const BlobFrame&)> on_blobs_;
  std::mutex mutex_;
  std::map<size_t, RemoteTopic> topics_;  // By their places in the hub.
  DeadlineTimer timer_;
};

}  // namespace blinktrack
