// The device type `grasshopper`: Point Grey's FireWire camera with an on-board frame buffer.
#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::grasshopper {

DeviceType Type();

}  // namespace blinktrack::grasshopper
