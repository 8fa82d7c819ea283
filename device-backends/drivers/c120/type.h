// The device type "c120": the OptiTrack FLEX C120 camera.
#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::c120 {

DeviceType Type();

}  // namespace blinktrack::c120
