// The DK2's decoder, for the headset's reports and for the camera's EEPROM and frames.
#pragma once

#include <memory>

#include "device-backends/core/device.h"

namespace blinktrack::dk2 {

std::unique_ptr<Decoder> MakeDecoder();

}  // namespace blinktrack::dk2
