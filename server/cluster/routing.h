#pragma once

#include "server/api/core/api.h"
#include "server/cluster/peers.h"

namespace blinktrack {

// One server's part in a call.
struct RoutedRequest {
  Peers::Owner owner;
  std::string request;
};

// Finds the servers that a request names by its `device`, `devices`, `source` or `sources`, and
// gives each only its own. So a relay needs no code for any one RPC.
absl::StatusOr<std::vector<RoutedRequest>> Route(const Api::Call& call, const Peers& peers);

// Puts the times of any pictures in a response on this host's clock.
void ShiftPictures(const google::protobuf::MethodDescriptor& method, Duration ahead,
                   std::string& response);

}  // namespace blinktrack
