// Reads one [[device]] of the configuration.
#pragma once

#include "server/config/section.h"

namespace blinktrack {

absl::StatusOr<DeviceConfig> ReadDevice(const Section& section, std::span<const DeviceType> types);

}  // namespace blinktrack
