// The servers that the benchmark compares: blinktrack, and bare gRPC, TCP and NATS as baselines.
#pragma once

#include <string>

#include "tests/bench/service/paced_room.h"

namespace blinktrack::test {

inline constexpr size_t kTcpMessageBytes = 100;

// Prints a free loopback port, and serves one pointer there until killed. `kind` is one of:
//   blinktrack: a C120's packets, through the decoder, a wall, the hub and the reactor.
//   grpc:       a prebuilt message for each write, through gRPC's callback API.
//   tcp:        100 bytes that start with the send time.
//   nats:       those 100 bytes, published to the subject "bare".
// `broker` is a NATS URL, or empty.
void ServeAs(const std::string& kind, double rate_hz, const std::string& broker);
void ServeTcp(Pacer pacer);
// The same for any room.
void ServeRoom(const Config& config);

}  // namespace blinktrack::test
