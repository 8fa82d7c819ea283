#pragma once

#include <string_view>

#include "device-backends/base/status.h"

namespace blinktrack {

// What an errno from a device node means, with the remedy. NotFound means that it was unplugged.
absl::Status DeviceError(std::string_view doing, int error);

}  // namespace blinktrack
