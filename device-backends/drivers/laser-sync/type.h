// The device type `laser-sync`: a base station that blinks laser pens in step with the cameras.
#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::laser_sync {

DeviceType Type();

}  // namespace blinktrack::laser_sync
