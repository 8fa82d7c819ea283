// The firmware of a pen that needs no radio, for a free-running wall.

#include "device-backends/drivers/laser-sync/firmware/board.h"
#include "device-backends/drivers/laser-sync/firmware/pen_pins.h"
#include "device-backends/drivers/laser-sync/logic/standalone_pen.h"

namespace blinktrack {
namespace laser_sync {
namespace {

constexpr uint8_t kJumperPins = 0x07;  // A0 to A2.

void Run() {
  StartBoard();
  PORTD = kButtonPin;
  DDRD = kLaserPin;
  StandalonePen pen(ReadJumpers(kJumperPins));
  Clock clock;
  while (true) {
    const bool lit = pen.Step((PIND & kButtonPin) == 0, clock.Advance(TCNT1));
    PORTD = lit ? kButtonPin | kLaserPin : kButtonPin;
    FeedWatchdog();
  }
}

}  // namespace
}  // namespace laser_sync
}  // namespace blinktrack

int main() { blinktrack::laser_sync::Run(); }
