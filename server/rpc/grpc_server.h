#pragma once

#include <memory>
#include <string>

#include "server/api/api.h"

namespace blinktrack {

// Serves an Api over gRPC, with reflection and health, on a thread of its own.
class GrpcServer {
 public:
  // `listen` is HOST:PORT. Port 0 takes any that is free.
  static absl::StatusOr<std::unique_ptr<GrpcServer>> Start(const Api& api,
                                                           const std::string& listen);

  // Sends what is waiting, ends every stream, and cuts off clients that do not read.
  virtual ~GrpcServer() = default;

  // HOST:PORT, with the port really taken.
  virtual std::string address() const = 0;
};

}  // namespace blinktrack
