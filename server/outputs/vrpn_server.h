// An output that serves pens and head poses to VRPN clients.
#pragma once

#include "server/io/address.h"
#include "server/outputs/outputs.h"
#include "server/outputs/vrpn_session.h"

namespace blinktrack {

// Listens on TCP, and on UDP for clients that ask to be called back.
absl::StatusOr<std::unique_ptr<Output>> StartVrpnServer(Hub& hub, const Interest& interest,
                                                        Address address, WallSizeOf size_of);

}  // namespace blinktrack
