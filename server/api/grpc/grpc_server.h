// Serves an Api over gRPC, with reflection and health checks, on a thread of its own.
#pragma once

#include <memory>
#include <string>

#include "server/api/core/api.h"

namespace blinktrack {

class GrpcServer {
 public:
  // Port 0 takes any that is free. A peer that is silent for `keepalive` is pinged, and is dropped
  // if it does not answer within as long again.
  static absl::StatusOr<std::unique_ptr<GrpcServer>> Start(const Api& api,
                                                           std::vector<Address> listen,
                                                           Duration keepalive);

  // Sends what is waiting, ends every stream, and cuts off clients that do not read.
  virtual ~GrpcServer() = default;

  // Where it listens, in words, with each port that was bound.
  virtual std::string address() const = 0;
  // Each ID becomes a service name for the health checks, and "devices" covers them all. One
  // thread at a time calls it.
  virtual void SetHealth(const std::map<std::string, bool>& running) = 0;
};

}  // namespace blinktrack
