// The pins that both kinds of pen have: D3 is the button to ground, D4 drives the laser, and
// grounding A0, A1, A2 and so on adds 1, 2, 4 and so on to the pen's ID of 1.
#pragma once

#include <avr/io.h>
#include <util/delay.h>

namespace blinktrack {
namespace laser_sync {

constexpr uint8_t kButtonPin = _BV(PD3);
constexpr uint8_t kLaserPin = _BV(PD4);

// Returns the ID less 1, from the jumpers on these pins of port C.
inline uint8_t ReadJumpers(uint8_t pins) {
  PORTC = pins;
  _delay_ms(1);
  const uint8_t index = ~PINC & pins;
  // Turn off the pull-ups of grounded pins, which would drain the battery.
  PORTC = pins & ~index;
  return index;
}

}  // namespace laser_sync
}  // namespace blinktrack
