// The checked addresses, TLS files and tokens with which the server listens.
#pragma once

#include <optional>

#include "server/api/core/access.h"

namespace blinktrack {

struct ListenOptions {
  static absl::StatusOr<ListenOptions> For(const Config& whole);

  Access access;
  std::vector<Address> grpc;
  std::optional<Address> http;
};

}  // namespace blinktrack
