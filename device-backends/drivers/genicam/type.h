// The device type `genicam`: a GigE Vision or USB3 Vision camera.
#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::genicam {

DeviceType Type();

}  // namespace blinktrack::genicam
