#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::cmucam2 {

// T packets become spots, frames and bitmaps snapshots, and the rest measurements.
std::unique_ptr<Decoder> MakeDecoder();

}  // namespace blinktrack::cmucam2
