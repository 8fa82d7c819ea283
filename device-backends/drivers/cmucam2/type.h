#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::cmucam2 {

DeviceType Type();

}  // namespace blinktrack::cmucam2
