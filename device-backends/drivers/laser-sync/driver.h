// The laser base station's driver, which uploads the pens' codes and repeats the orders message.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/transport/serial.h"

namespace blinktrack::laser_sync {

std::unique_ptr<Driver> MakeDriver(SerialOpener open, WireListener& wire, std::stop_token stop);

}  // namespace blinktrack::laser_sync
