// The device type "c120": the OptiTrack FLEX C120 camera.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/drivers/c120/link.h"

namespace blinktrack::c120 {

DeviceType Type();

// Which camera a device's keys ask for.
Selector SelectorIn(const Values& keys);

}  // namespace blinktrack::c120
