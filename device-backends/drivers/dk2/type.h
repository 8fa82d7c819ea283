// The device type "dk2": the Oculus Rift DK2 headset with its tracking camera.
#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::dk2 {

DeviceType Type();

}  // namespace blinktrack::dk2
