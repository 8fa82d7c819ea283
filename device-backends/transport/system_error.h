// Converts an errno from a device node to a status that names the cause and the remedy. NotFound
// means that the device is unplugged.
#pragma once

#include <string_view>

#include "device-backends/base/status.h"

namespace blinktrack {

absl::Status DeviceError(std::string_view doing, int error);

}  // namespace blinktrack
