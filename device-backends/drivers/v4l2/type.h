#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::v4l2 {

DeviceType Type();

}  // namespace blinktrack::v4l2
