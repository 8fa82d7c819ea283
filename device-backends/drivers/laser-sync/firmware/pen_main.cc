// The wireless pen's firmware. D2 takes the radio's output, and D13 shows that the pen is ready.

#include "device-backends/drivers/laser-sync/firmware/board.h"
#include "device-backends/drivers/laser-sync/firmware/pen_pins.h"
#include "device-backends/drivers/laser-sync/logic/pen.h"

namespace blinktrack {
namespace laser_sync {
namespace {

constexpr uint8_t kJumperPins = 0x3f;  // A0 to A5.

void Run() {
  StartBoard();
  PORTD = kButtonPin;
  DDRD = kLaserPin;
  DDRB = _BV(PB5);
  Pen pen(ReadJumpers(kJumperPins));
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
