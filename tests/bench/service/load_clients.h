#pragma once

#include <functional>
#include <vector>

#include "device-backends/base/clock.h"

namespace blinktrack::test {

struct Hearing {
  double Percentile(double share);

  std::vector<double> delays_us;  // From each sample's receive_time to the client's having it.
  uint64_t skipped = 0;
};

// Clients, each with a connection of its own, on one thread. They listen for `length` once all have
// begun and settled, and then `at_end` is called while they are still connected. A narrow
// client's window is 1 KiB, where the usual one is 4 MiB.
void ListenOverGrpc(
    int port, int clients, Duration length, Hearing& hearing,
    const std::function<void()>& at_end = [] {}, bool narrow = false);
void ListenOverTcp(int port, int clients, Duration length, Hearing& hearing);

}  // namespace blinktrack::test
