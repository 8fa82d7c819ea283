// The ATmega328P (16 MHz) timer and watchdog, as the base station and the pen both use them.
#pragma once

#include <avr/interrupt.h>
#include <avr/io.h>

#include "device-backends/drivers/laser-sync/logic/sync_types.h"

namespace blinktrack {
namespace laser_sync {

// Timer 1 runs free, and counts once in this time.
constexpr TickSpan kTimerStep = Micros(4);

// Starts timer 1, and the watchdog: a hung program would leave a laser lit.
inline void StartBoard() {
  MCUSR = 0;
  // The second write must follow within four cycles.
  WDTCSR = _BV(WDCE) | _BV(WDE);
  WDTCSR = _BV(WDE) | _BV(WDP1) | _BV(WDP0);  // 0.125 s.
  TCCR1A = 0;
  TCCR1B = _BV(CS11) | _BV(CS10);
}

inline void FeedWatchdog() { __asm__ __volatile__("wdr"); }

// Extends the 16-bit timer 1 to Ticks. Advance must be called at least once for each timer wrap.
class Clock {
 public:
  Ticks Advance(uint16_t timer) {
    now_ += static_cast<Ticks>(timer - timer_) * kTimerStep;
    timer_ = timer;
    return now_;
  }

  // The time of a timer reading made before the last Advance.
  Ticks TimeOf(uint16_t timer) const {
    return now_ - static_cast<Ticks>(timer_ - timer) * kTimerStep;
  }

 private:
  uint16_t timer_ = 0;
  Ticks now_ = 0;
};

}  // namespace laser_sync
}  // namespace blinktrack
