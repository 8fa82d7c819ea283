// Decodes a laser base station's reports into SyncCounts.
#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::laser_sync {

std::unique_ptr<Decoder> MakeDecoder();

}  // namespace blinktrack::laser_sync
