// An output that encodes samples and sends them to one UDP address.
#pragma once

#include "server/io/address.h"
#include "server/outputs/datagram_encoder.h"
#include "server/outputs/outputs.h"

namespace blinktrack {

std::unique_ptr<Output> StartDatagramOutput(Hub& hub, const Interest& interest, const Address& to,
                                            std::unique_ptr<DatagramEncoder> encoder);

}  // namespace blinktrack
