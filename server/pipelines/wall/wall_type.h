#pragma once

#include "server/config/section.h"

namespace blinktrack {

// Reads one [[wall]], whose cameras must be among `devices` unless there is a broker. Its laser
// controller there gets its codes.
absl::StatusOr<WallConfig> ReadWall(const Section& section, std::span<DeviceConfig> devices,
                                    bool clustered);

}  // namespace blinktrack
