#pragma once

#include "server/config/section.h"

namespace blinktrack {

// Reads one [[device]].
absl::StatusOr<DeviceConfig> ReadDevice(const Section& section, std::span<const DeviceType> types);

}  // namespace blinktrack
