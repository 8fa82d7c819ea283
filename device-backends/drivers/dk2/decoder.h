#pragma once

#include <memory>

#include "device-backends/core/device.h"

namespace blinktrack::dk2 {

// Turns the headset's reports, and its camera's EEPROM and frames, into observations.
std::unique_ptr<Decoder> MakeDecoder();

}  // namespace blinktrack::dk2
