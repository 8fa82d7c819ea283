// Decodes a VFX1 linkbox's output into TiltReports. The helmet is part 0, and the puck is part 1.
#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::vfx1 {

std::unique_ptr<Decoder> MakeDecoder();

}  // namespace blinktrack::vfx1
