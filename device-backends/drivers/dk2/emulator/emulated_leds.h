// The emulated headset's LED model: forty LEDs on a box of the DK2's size, in the head's axes. The
// layout is invented, and the codes are the real ones.
#pragma once

#include "device-backends/core/observations.h"

namespace blinktrack::dk2 {

const LedModel& EmulatedLeds();

}  // namespace blinktrack::dk2
