// The C120's driver, which configures the camera and reads its data endpoint.
#pragma once

#include <memory>
#include <vector>

#include "device-backends/core/device.h"
#include "device-backends/drivers/c120/link.h"

namespace blinktrack::c120 {

std::vector<Action> Actions();

std::unique_ptr<Driver> MakeDriver(std::unique_ptr<UsbBus> bus, Selector selector,
                                   WireListener& wire);

}  // namespace blinktrack::c120
