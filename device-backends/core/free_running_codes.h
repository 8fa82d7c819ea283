// The built-in codes of pens that blink on their own clocks. The stand-alone pen's firmware
// includes this file too, so it is C++14 with no C++ library.
#pragma once

#include <stdint.h>

namespace blinktrack {

constexpr uint8_t kFreeRunningPens = 8;
constexpr uint8_t kFreeRunningSlots = 10;
// A little longer than a frame at 30 Hz, so that such a camera sees every slot.
constexpr uint8_t kFreeRunningSlotMs = 35;

// By pen. Each is dark in three slots, so any two differ in at least two slots at every rotation.
// Flashed pens keep these codes, so they can never change.
constexpr char kFreeRunningCodes[kFreeRunningPens][kFreeRunningSlots + 1] = {  // NOLINT(*-c-arrays)
    "1111111000", "1111110100", "1111110010", "1111101010",
    "1111011100", "1111001110", "1111011010", "1110110110"};

}  // namespace blinktrack
