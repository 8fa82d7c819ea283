// The pen's firmware. D2 takes the radio's output, D3 is the button to ground, D4 drives the laser,
// and D13 shows that it is ready. Grounding A0 to A5 adds 1, 2, 4, 8, 16 and 32 to its ID of 1.

#include <util/delay.h>

#include "device-backends/drivers/laser-sync/firmware/board.h"
#include "device-backends/drivers/laser-sync/logic/pen.h"

namespace blinktrack {
namespace laser_sync {
namespace {

constexpr uint8_t kButtonPin = _BV(PD3);
constexpr uint8_t kLaserPin = _BV(PD4);
constexpr uint8_t kJumperPins = 0x3f;

uint8_t ReadJumpers() {
  PORTC = kJumperPins;
  _delay_ms(1);
  const uint8_t index = ~PINC & kJumperPins;
  // Turn off the pull-ups of grounded pins, which would drain the battery.
  PORTC = kJumperPins & ~index;
  return index;
}

void Run() {
  StartBoard();
  PORTD = kButtonPin;
  DDRD = kLaserPin;
  DDRB = _BV(PB5);
  Pen pen(ReadJumpers());
  Clock clock;
  while (true) {
    const uint8_t pins = PIND;
    const bool lit = pen.Step(BitOf(pins, PD2), clock.Advance(TCNT1));
    PORTD = lit && (pins & kButtonPin) == 0 ? kButtonPin | kLaserPin : kButtonPin;
    PORTB = pen.ready() ? _BV(PB5) : 0;
    FeedWatchdog();
  }
}

}  // namespace
}  // namespace laser_sync
}  // namespace blinktrack

int main() { blinktrack::laser_sync::Run(); }
