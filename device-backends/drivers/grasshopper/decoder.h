#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::grasshopper {

// Dates and counts frames by the stamps in their first pixels. A `reply` is a reading of the bus's
// clock, and `sent` a register's offset and its value.
std::unique_ptr<Decoder> MakeDecoder();

}  // namespace blinktrack::grasshopper
