// The base station's firmware. D2 takes the sync signal, D3 feeds the radio, D4 to D11 drive lasers
// 1 to 8, D12 triggers the cameras, and D0 and D1 are the host's serial port.

#include "device-backends/drivers/laser-sync/firmware/board.h"
#include "device-backends/drivers/laser-sync/logic/base_station.h"

namespace blinktrack {
namespace laser_sync {
namespace {

constexpr uint8_t kRadioPin = _BV(PD3);
constexpr uint8_t kTriggerPin = _BV(PB4);
static_assert(kTimerStep == Micros(4), "A Trigger's times are used as timer steps.");

// Shared with the interrupts.
volatile bool armed = false;  // The next edge counts.
volatile uint8_t edge_count = 0;
volatile uint16_t edge_timer = 0;
volatile uint8_t lasers_at_edge = 0;
volatile uint8_t radio_bytes[kBeaconBytes];
volatile uint8_t radio_byte = 0;
volatile uint8_t radio_bit = 0;
volatile uint16_t pulse_steps = 0;
volatile uint16_t pause_steps = 0;
volatile bool in_pulse = false;
volatile uint8_t trigger_idle = 0;  // Port B's trigger bit between pulses.

BaseStation base;
Clock clock;

// Only with interrupts off.
inline __attribute__((always_inline)) void SetLasers(uint8_t lasers) {
  PORTD = (PORTD & 0x0f) | lasers << 4;
  PORTB = (PORTB & kTriggerPin) | lasers >> 4;
}

// Only with interrupts off.
inline __attribute__((always_inline)) void SetTrigger(bool pulse) {
  PORTB = (PORTB & ~kTriggerPin) | (pulse ? trigger_idle ^ kTriggerPin : trigger_idle);
  in_pulse = pulse;
}

// Only with interrupts off.
inline __attribute__((always_inline)) void CountEdge(uint16_t timer) {
  edge_timer = timer;
  edge_count = edge_count + 1;
  armed = false;
}

void SetUp() {
  StartBoard();
  PORTD = kRadioPin;
  DDRD = 0xf0 | kRadioPin;
  DDRB = 0x0f | kTriggerPin;
  UBRR0 = F_CPU / 16 / kHostBaud - 1;
  UCSR0A = 0;
  UCSR0B = _BV(RXEN0) | _BV(TXEN0);
  EICRA = _BV(ISC01) | _BV(ISC00);
  EIMSK = _BV(INT0);
}

// A beacon that cannot start on time is dropped, since pens take the edge's time from its start.
void Broadcast(const Beacon& beacon, uint16_t edge) {
  if ((TIMSK1 & _BV(OCIE1A)) != 0) return;
  uint8_t bytes[kBeaconBytes];
  beacon.Write(bytes);
  for (uint8_t i = 0; i < kBeaconBytes; ++i) radio_bytes[i] = bytes[i];
  radio_byte = radio_bit = 0;
  constexpr uint16_t kDelay = kBeaconDelay / kTimerStep;
  cli();
  if (static_cast<uint16_t>(TCNT1 - edge) < kDelay - 2) {
    OCR1A = edge + kDelay;
    TIFR1 = _BV(OCF1A);
    TIMSK1 |= _BV(OCIE1A);
  }
  sei();
}

// Starts, changes or stops the trigger pulses. While they run, the sync input is ignored.
void UpdateTrigger() {
  static Trigger applied;
  const Trigger& wanted = base.trigger();
  const uint8_t idle = base.falling_edge() ? kTriggerPin : 0;
  if (wanted.period_4us == applied.period_4us && wanted.width_4us == applied.width_4us &&
      idle == trigger_idle)
    return;
  cli();
  pulse_steps = wanted.width_4us;
  pause_steps = wanted.period_4us - wanted.width_4us;
  trigger_idle = idle;
  if (wanted.period_4us == 0) {
    TIMSK1 &= ~_BV(OCIE1B);
    in_pulse = false;
    EIFR = _BV(INTF0);  // An edge that came while the input was ignored does not count.
  } else if (applied.period_4us == 0) {
    OCR1B = TCNT1 + wanted.period_4us;
    TIFR1 = _BV(OCF1B);
    TIMSK1 |= _BV(OCIE1B);
  }
  SetTrigger(in_pulse);
  EIMSK = wanted.period_4us == 0 ? _BV(INT0) : 0;
  sei();
  applied = wanted;
}

// Sends a report a byte at a time, between other work.
void SendReportByte() {
  static Message message;
  static uint8_t left = 0;
  if (left == 0 && base.TakeReport(message)) left = message.size();
  if (left > 0 && (UCSR0A & _BV(UDRE0)) != 0) UDR0 = message.bytes[message.size() - left--];
}

void Loop() {
  static uint8_t known_count = 0;
  cli();
  const uint8_t count = edge_count;
  const uint16_t edge = edge_timer;
  const uint16_t timer = TCNT1;
  sei();
  const Ticks now = clock.Advance(timer);
  if (count != known_count) base.OnEdge(known_count = count, clock.TimeOf(edge));
  base.Advance(now);

  const bool settled =
      static_cast<uint16_t>(timer - edge) > BaseStation::kMinFramePeriod / kTimerStep;
  const uint8_t lasers = base.lasers();
  cli();
  // Skip the update if a new edge has made these values stale.
  if (edge_count == count) {
    SetLasers(lasers);
    lasers_at_edge = base.lasers_at_next_edge();
    if (settled) armed = true;
  }
  sei();

  Beacon beacon;
  if (base.TakeBeacon(beacon)) Broadcast(beacon, edge);
  if ((UCSR0A & _BV(RXC0)) != 0) base.OnByte(UDR0, now);
  SendReportByte();
  UpdateTrigger();
  EICRA = base.falling_edge() ? _BV(ISC01) : _BV(ISC01) | _BV(ISC00);
  FeedWatchdog();
}

}  // namespace

ISR(INT0_vect) {
  if (!armed) return;
  SetLasers(lasers_at_edge);
  CountEdge(TCNT1);
}

// Starts or ends a trigger pulse. The lasers switch first, so they are ready for the exposure.
ISR(TIMER1_COMPB_vect) {
  const uint16_t due = OCR1B;
  const bool starts = !in_pulse;
  if (starts) SetLasers(lasers_at_edge);
  SetTrigger(starts);
  if (starts) CountEdge(due);
  OCR1B = due + (starts ? pulse_steps : pause_steps);
}

// One bit of a beacon: a start bit, eight from the lowest, and a stop bit.
ISR(TIMER1_COMPA_vect) {
  const uint8_t bit = radio_bit;
  const uint8_t byte = radio_bytes[radio_byte];
  if (bit == 9 || (bit > 0 && (byte & 1) != 0)) {
    PORTD |= kRadioPin;
  } else {
    PORTD &= ~kRadioPin;
  }
  OCR1A += kRadioBit / kTimerStep;
  if (bit > 0) radio_bytes[radio_byte] = byte >> 1;
  radio_bit = bit == 9 ? 0 : bit + 1;
  if (bit == 9) radio_byte = radio_byte + 1;
  if (radio_byte == kBeaconBytes) TIMSK1 &= ~_BV(OCIE1A);
}

}  // namespace laser_sync
}  // namespace blinktrack

int main() {
  blinktrack::laser_sync::SetUp();
  while (true) blinktrack::laser_sync::Loop();
}
