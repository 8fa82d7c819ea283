#pragma once

#include <span>

#include "device-backends/core/device.h"

namespace blinktrack {

// Every type of device that this build knows.
std::span<const DeviceType> DeviceTypes();

}  // namespace blinktrack
