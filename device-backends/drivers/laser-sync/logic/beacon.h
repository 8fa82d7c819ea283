// The radio message from the base station to the pens. See docs/protocols/laser-sync-protocol.md.
#pragma once

#include "device-backends/drivers/laser-sync/logic/sync_types.h"

namespace blinktrack {
namespace laser_sync {

constexpr TickSpan kRadioBit = Micros(208);  // 4800 bit/s, 8N1.
// From a sync edge to the start bit of the beacon that carries its count. The radio is idle
// meanwhile, which is how a pen finds the start.
constexpr TickSpan kBeaconDelay = Micros(1000);
constexpr uint8_t kBeaconBytes = 7;
constexpr TickSpan kBeaconLength = kRadioBit * 10 * kBeaconBytes;

// The `window` when fill is off: a dark slot lasts the whole frame.
constexpr uint8_t kWholeFrame = 255;

// Every beacon gives the frame count. Beacons alternate between the status of a group of eight pens
// and one word of the code table.
struct Beacon {
  uint8_t count = 0;
  uint8_t edition = 0;  // The code table's version, from 0 to 7.
  bool probe = false;
  bool has_codes = false;

  uint8_t group = 0;
  uint8_t enabled = 0;
  uint8_t last_slot = 0;
  uint8_t window = 0;  // Exposures end within this many 256ths of a frame, plus one.

  uint8_t word_index = 0;
  uint16_t word = 0;

  void Write(uint8_t* bytes) const {
    bytes[0] = count;
    bytes[1] = edition | (probe ? 8 : 0) | (has_codes ? 16 : 0) | group << 5;
    bytes[2] = has_codes ? word_index : enabled;
    bytes[3] = has_codes ? word & 0xff : last_slot;
    bytes[4] = has_codes ? word >> 8 : window;
    PutWord(Crc(bytes, 5), bytes + 5);
  }

  bool Read(const uint8_t* bytes) {
    count = bytes[0];
    edition = bytes[1] & 7;
    probe = BitOf(bytes[1], 3);
    has_codes = BitOf(bytes[1], 4);
    group = bytes[1] >> 5;
    enabled = word_index = bytes[2];
    last_slot = bytes[3];
    window = bytes[4];
    word = WordAt(bytes + 3);
    return Crc(bytes, kBeaconBytes) == 0;
  }
};

}  // namespace laser_sync
}  // namespace blinktrack
