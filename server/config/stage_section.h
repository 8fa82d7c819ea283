// Reads the section of a stage, such as [[wall]].
#pragma once

#include "server/config/section.h"

namespace blinktrack {

// The stage's cameras must be among `devices`, unless `clustered` lets them be on other servers.
absl::StatusOr<StageConfig> ReadStage(const Section& section, const StageType& type,
                                      std::span<DeviceConfig> devices, bool clustered);

}  // namespace blinktrack
