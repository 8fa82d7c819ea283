// A fake libdc1394, which replaces the real one at link time and counts misuses of its API.
#pragma once

#include <map>

#include "device-backends/simulation/emulated_firewire.h"

namespace blinktrack::test {

// The state that the fake library exposes.
struct FirewireMachine {
  std::map<uint64_t, std::shared_ptr<FirewirePeripheral>> cameras;
  std::shared_ptr<EmulatedFirewireBus> bus = std::make_shared<EmulatedFirewireBus>();
  int handles = 0;  // Handles of any kind that have not been freed.
  int misuses = 0;  // Such as a wait without a limit, or a buffer that is not given back.
};

FirewireMachine& Machine();

}  // namespace blinktrack::test
