// Reads one [[output]] of the configuration.
#pragma once

#include "server/config/section.h"

namespace blinktrack {

absl::StatusOr<OutputConfig> ReadOutput(const Section& section);

}  // namespace blinktrack
