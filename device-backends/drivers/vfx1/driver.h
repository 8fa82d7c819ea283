// The VFX1's driver, which starts the linkbox, sets its modes and re-enables parts that go silent.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/transport/serial.h"

namespace blinktrack::vfx1 {

std::unique_ptr<Driver> MakeDriver(SerialOpener open, WireListener& wire, std::stop_token stop);

}  // namespace blinktrack::vfx1
