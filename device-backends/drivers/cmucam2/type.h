// The device type `cmucam2`: a serial camera that tracks one colour blob on board.
#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::cmucam2 {

DeviceType Type();

}  // namespace blinktrack::cmucam2
