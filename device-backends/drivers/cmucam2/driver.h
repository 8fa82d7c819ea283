// The CMUcam2's driver, which configures the camera and runs its actions over a serial port.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/transport/serial.h"

namespace blinktrack::cmucam2 {

std::unique_ptr<Driver> MakeDriver(SerialOpener open, WireListener& wire, std::stop_token stop);

}  // namespace blinktrack::cmucam2
