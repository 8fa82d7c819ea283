// The Grasshopper's driver, which runs live capture, bursts and the frame buffer's actions.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/drivers/grasshopper/bus_allocator.h"
#include "device-backends/transport/firewire.h"

namespace blinktrack::grasshopper {

// The cameras on one bus must share an allocator.
std::unique_ptr<Driver> MakeDriver(FirewireOpener open, std::shared_ptr<BusAllocator> allocator,
                                   const DriverContext& context);

}  // namespace blinktrack::grasshopper
