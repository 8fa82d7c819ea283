#pragma once

#include "device-backends/core/observations.h"

namespace blinktrack::dk2 {

// Forty LEDs on a box of the DK2's size, in the head's axes. The layout is invented, and the codes
// are the real ones.
const LedModel& EmulatedLeds();

}  // namespace blinktrack::dk2
