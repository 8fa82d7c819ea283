// Asks every device type for the hardware that is present.
#pragma once

#include <vector>

#include "blinktrack/v1/config_service.pb.h"
#include "server/config/references.h"

namespace blinktrack {

struct Discovery {
  v1::DiscoverDevicesResponse list;
  std::vector<Reference> references;  // Every way to name the listed hardware.
};

// `config` tells which hardware and which IDs are taken.
Discovery DiscoverDevices(const Config& config, bool network);

}  // namespace blinktrack
