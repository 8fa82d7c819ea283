// The stand-alone pen's hardware-independent logic: it repeats a built-in code from each press, on
// its own clock.
#pragma once

#include "device-backends/core/free_running_codes.h"
#include "device-backends/drivers/laser-sync/logic/sync_types.h"

namespace blinktrack {
namespace laser_sync {

class StandalonePen {
 public:
  // `index` is the pen's ID less 1.
  explicit StandalonePen(uint8_t index) : code_(kFreeRunningCodes[index % kFreeRunningPens]) {}

  // Returns whether the laser is lit. Call it at least once in each slot.
  bool Step(bool pressed, Ticks now) {
    constexpr TickSpan kSlot = Millis(kFreeRunningSlotMs);
    if (!pressed || !was_pressed_) {
      slot_ = 0;
      slot_start_ = now;
    } else if (Since(slot_start_, now) >= kSlot) {
      slot_ = (slot_ + 1) % kFreeRunningSlots;
      slot_start_ += kSlot;
    }
    was_pressed_ = pressed;
    return pressed && code_[slot_] == '1';
  }

 private:
  const char* code_;
  bool was_pressed_ = false;
  uint8_t slot_ = 0;
  Ticks slot_start_ = 0;
};

}  // namespace laser_sync
}  // namespace blinktrack
