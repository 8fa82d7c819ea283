#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::grasshopper {

DeviceType Type();

}  // namespace blinktrack::grasshopper
