// Times and counts Grasshopper frames by the stamps in their first pixels. In the wire log, a
// `reply` is a reading of the bus's clock, and `sent` is a register's offset and value.
#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::grasshopper {

std::unique_ptr<Decoder> MakeDecoder();

}  // namespace blinktrack::grasshopper
