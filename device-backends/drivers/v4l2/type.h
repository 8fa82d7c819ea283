// The device type "v4l2": a webcam, or any other V4L2 capture device.
#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::v4l2 {

DeviceType Type();

}  // namespace blinktrack::v4l2
