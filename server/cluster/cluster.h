#pragma once

#include <memory>

#include "server/api/handlers/services.h"

namespace blinktrack {

// A server's place among others on a broker.
class Membership {
 public:
  virtual ~Membership() = default;
  // All that its clients can watch.
  virtual ServerView view() = 0;
  // Nothing is heard or published before this.
  virtual void Start() = 0;
  // Sends what is waiting, lifts the remote pens, and leaves.
  virtual void Stop() = 0;
};

// Finds what would keep a server off the broker, without connecting.
absl::Status CheckCluster(const ClusterConfig& config);

// Publishes a room, answers relays' calls with `api`, and brings its walls their remote cameras.
std::unique_ptr<Membership> JoinAsOwner(LiveRoom& live, const Api& api,
                                        const Authorizer& authorizer);

// Brings in every source on the broker. It adds to `api` the RPCs that only an owner can answer,
// and must outlive their calls.
std::unique_ptr<Membership> JoinAsRelay(const ClusterConfig& config, Api& api);

}  // namespace blinktrack
