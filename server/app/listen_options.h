#pragma once

#include <optional>

#include "server/api/core/authorizer.h"
#include "server/api/core/tls.h"

namespace blinktrack {

// Where the server is to listen, and for whom, all checked.
struct ListenOptions {
  static absl::StatusOr<ListenOptions> For(const Config& whole);

  Authorizer authorizer;
  Tls tls;
  Address grpc;
  std::optional<Address> http;
};

}  // namespace blinktrack
