// The DK2's driver, which runs the headset and its tracking camera.
#pragma once

#include <memory>

#include "device-backends/core/device.h"
#include "device-backends/transport/hid.h"
#include "device-backends/transport/uvc.h"

namespace blinktrack::dk2 {

// With no `camera`, or while the camera is unplugged, the headset still gives its orientation.
std::unique_ptr<Driver> MakeDriver(HidOpener headset, UvcOpener camera, WireListener& wire);

}  // namespace blinktrack::dk2
