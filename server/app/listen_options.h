// The checked addresses, TLS files and tokens with which the server listens.
#pragma once

#include <optional>

#include "server/api/core/authorizer.h"
#include "server/api/core/tls.h"

namespace blinktrack {

struct ListenOptions {
  static absl::StatusOr<ListenOptions> For(const Config& whole);

  Authorizer authorizer;
  Tls tls;
  Address grpc;
  std::optional<Address> http;
};

}  // namespace blinktrack
