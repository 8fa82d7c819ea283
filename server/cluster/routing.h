// Decides which servers a relay forwards a call to, and what each is sent.
#pragma once

#include "server/api/core/api.h"
#include "server/cluster/peers.h"

namespace blinktrack {

// The request to send to one server.
struct RoutedRequest {
  Peers::Owner owner;
  std::string request;
};

// Finds the owners of the IDs in a request's `device`, `devices`, `source` or `sources` field, and
// gives each a request with only its own IDs. Using reflection, it needs no code for any one RPC.
absl::StatusOr<std::vector<RoutedRequest>> Route(const Api::Call& call, const Peers& peers);

// Puts the times of any pictures in a response on this host's clock.
void ShiftPictureTimes(const google::protobuf::MethodDescriptor& method, Duration ahead,
                       std::string& response);

}  // namespace blinktrack
