#pragma once

#include <string>

namespace blinktrack::test {

inline constexpr size_t kTcpMessageBytes = 100;

// Serves one pointer at this rate on a free loopback port, until it is killed. It prints the port.
//   blinktrack: a C120's packets, through the decoder, a wall, the hub and the reactor.
//   grpc:       a ready message, through gRPC's callback API, one for each write.
//   tcp:        100 bytes, of which the first are the time.
//   nats:       the same, to the subject "bare".
// `broker` is a URL, or nothing.
void ServeAs(const std::string& contender, double rate_hz, const std::string& broker);

}  // namespace blinktrack::test
