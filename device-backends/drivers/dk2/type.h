#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::dk2 {

DeviceType Type();

}  // namespace blinktrack::dk2
