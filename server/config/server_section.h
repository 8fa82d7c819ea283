// Reads the [server] section of the configuration.
#pragma once

#include "server/config/section.h"

namespace blinktrack {

// Keys that the section leaves out keep their values. Paths become relative to the working folder.
absl::Status ReadServer(const Section& section, ServerConfig& server);

}  // namespace blinktrack
