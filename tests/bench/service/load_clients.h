// The benchmark's clients, which receive samples and record their latency.
#pragma once

#include <functional>
#include <vector>

#include "device-backends/base/clock.h"
#include "server/io/socket.h"

namespace blinktrack::test {

inline constexpr std::chrono::milliseconds kWarmUp{500};

struct DeliveryStats {
  double Percentile(double share);

  std::vector<double> delays_us;  // From each sample's receive_time to its arrival at the client.
  uint64_t skipped = 0;
};

// Runs `clients` clients on this thread, each with its own connection. Measures for `length` once
// all have started and warmed up, then calls `at_end` while they are still connected.
// `small_window` sets the HTTP/2 flow-control window to 1 KiB instead of the usual 4 MiB.
void ReceiveOverGrpc(
    int port, int clients, Duration length, DeliveryStats& stats,
    const std::function<void()>& at_end = [] {}, bool small_window = false);
// The same for one client of the bare TCP server.
void ReceiveOverTcp(int port, Duration length, DeliveryStats& stats);

// Connects to a TCP port on loopback, or with `datagrams` binds a UDP port there.
UniqueFd LoopbackSocket(int port, bool datagrams = false);

}  // namespace blinktrack::test
