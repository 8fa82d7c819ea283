#pragma once

#include <map>

#include "device-backends/simulation/emulated_firewire.h"

namespace blinktrack::test {

// The machine that the stand-in for libdc1394 shows. Its functions take the library's place when
// this is linked, and keep its rules.
struct FirewireMachine {
  std::map<uint64_t, std::shared_ptr<FirewirePeripheral>> cameras;
  std::shared_ptr<EmulatedFirewireBus> bus = std::make_shared<EmulatedFirewireBus>();
  int handles = 0;  // Of any kind, that have not been freed.
  int misuses = 0;  // Such as a wait without a limit, or a buffer that is not given back.
};

FirewireMachine& Machine();

}  // namespace blinktrack::test
