// Joins a server to a cluster on a NATS broker, either as an owner of devices or as a relay.
#pragma once

#include <memory>

#include "server/api/handlers/services.h"

namespace blinktrack {

class Membership {
 public:
  virtual ~Membership() = default;
  // The samples and status that this server's clients can watch.
  virtual ServerView view() = 0;
  // Nothing is received or published before Start.
  virtual void Start() = 0;
  // Call it after the room has been given a new configuration.
  virtual void OnReconfigured() {}
  // Sends queued samples, lifts the remote pens, and leaves the cluster.
  virtual void Stop() = 0;
};

// Validates the cluster configuration without connecting.
absl::Status CheckCluster(const ClusterConfig& config);

// Publishes a room, answers relays' calls with `api`, and imports its walls' remote cameras.
std::unique_ptr<Membership> JoinAsOwner(LiveRoom& live, const Api& api);

// Imports every source on the broker, and adds handlers to `api` that forward the RPCs that only an
// owner can answer. The result must outlive those calls.
std::unique_ptr<Membership> JoinAsRelay(const ClusterConfig& config, Api& api);

}  // namespace blinktrack
