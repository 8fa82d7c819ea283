#pragma once

#include "server/config/section.h"

namespace blinktrack {

// Reads [server] over what is there. Paths become relative to the working folder.
absl::Status ReadServer(const Section& section, ServerConfig& server);

}  // namespace blinktrack
