#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::vfx1 {

DeviceType Type();

}  // namespace blinktrack::vfx1
