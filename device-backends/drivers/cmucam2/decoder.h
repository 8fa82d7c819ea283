// Decodes a CMUcam2's output: T packets to spots, pictures to snapshots, the rest to measurements.
#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::cmucam2 {

std::unique_ptr<Decoder> MakeDecoder();

}  // namespace blinktrack::cmucam2
