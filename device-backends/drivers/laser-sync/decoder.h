#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::laser_sync {

// Turns a base station's reports into SyncCounts.
std::unique_ptr<Decoder> MakeDecoder();

}  // namespace blinktrack::laser_sync
