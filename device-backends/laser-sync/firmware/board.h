// What both programs need of an ATmega328P at 16 MHz.
#pragma once

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/wdt.h>

#include "device-backends/laser-sync/logic/basics.h"

namespace blinktrack {
namespace laser_sync {

// Timer 1 runs free, and counts once in this time.
constexpr TickSpan kTimerStep = Micros(4);

// Starts timer 1, and the watchdog: a hung program would leave a laser lit.
inline void StartBoard() {
  MCUSR = 0;
  wdt_enable(WDTO_120MS);
  TCCR1A = 0;
  TCCR1B = _BV(CS11) | _BV(CS10);
}

// Widens timer 1, which it must be shown more often than that wraps.
class Clock {
 public:
  Ticks Advance(uint16_t timer) {
    now_ += static_cast<Ticks>(static_cast<uint16_t>(timer - timer_)) * kTimerStep;
    timer_ = timer;
    return now_;
  }

  // Of an earlier reading.
  Ticks TimeOf(uint16_t timer) const {
    return now_ - static_cast<Ticks>(static_cast<uint16_t>(timer_ - timer)) * kTimerStep;
  }

 private:
  uint16_t timer_ = 0;
  Ticks now_ = 0;
};

}  // namespace laser_sync
}  // namespace blinktrack
