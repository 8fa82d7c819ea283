#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::laser_sync {

DeviceType Type();

}  // namespace blinktrack::laser_sync
