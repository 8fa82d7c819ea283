#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::vfx1 {

// Gives a TiltReport for each report of the helmet, which is part 0, and of the puck, part 1.
std::unique_ptr<Decoder> MakeDecoder();

}  // namespace blinktrack::vfx1
