// The device type `grasshopper`: Point Grey's FireWire camera with an on-board frame buffer.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/drivers/grasshopper/bus_allocator.h"

namespace blinktrack::grasshopper {

DeviceType Type();

// The GUID that a device's keys ask for, if any.
absl::StatusOr<std::optional<uint64_t>> GuidIn(const Values& keys);
// The allocator of the bus that the keys name.
std::shared_ptr<BusAllocator> AllocatorOf(const DriverContext& context);

}  // namespace blinktrack::grasshopper
