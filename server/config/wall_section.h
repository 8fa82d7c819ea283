#pragma once

#include "server/config/section.h"

namespace blinktrack {

// Reads one [[wall]], whose cameras must be among `devices`.
absl::StatusOr<WallConfig> ReadWall(const Section& section, std::span<const DeviceConfig> devices);

}  // namespace blinktrack
