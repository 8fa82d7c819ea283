// The list of all the device types in this build.
#pragma once

#include <span>

#include "device-backends/core/device.h"

namespace blinktrack {

std::span<const DeviceType> DeviceTypes();

}  // namespace blinktrack
