// The ticks, CRC and code table that the base station, the pens and the host share. This folder is
// C++14 with no C++ library, for avr-g++ 5, and an int may have 16 bits.
#pragma once

#include <stdint.h>

namespace blinktrack {
namespace laser_sync {

// In 64ths of a microsecond. It wraps every 67 s, so only differences mean anything.
using Ticks = uint32_t;
using TickSpan = int32_t;

constexpr TickSpan Micros(int32_t micros) { return micros * 64; }
constexpr TickSpan Millis(int32_t millis) { return Micros(millis * 1000); }
constexpr TickSpan Since(Ticks then, Ticks now) { return static_cast<TickSpan>(now - then); }

constexpr uint8_t kMaxPens = 64;
constexpr uint8_t kWiredLasers = 8;
constexpr uint8_t kPenGroups = kMaxPens / 8;
// A quarter of the chip's memory.
constexpr uint16_t kMaxCodeBytes = 512;

constexpr bool BitOf(uint8_t byte, uint8_t bit) { return (byte >> bit & 1) != 0; }
constexpr uint16_t WordAt(const uint8_t* bytes) {
  return static_cast<uint16_t>(bytes[0] | static_cast<uint16_t>(bytes[1]) << 8);
}
inline void PutWord(uint16_t word, uint8_t* bytes) {
  bytes[0] = word & 0xff;
  bytes[1] = word >> 8;
}

// CRC-16/MCRF4XX: polynomial 0x1021 reflected, from 0xffff. Over bytes that end in their own CRC,
// low byte first, it gives 0.
inline uint16_t Crc(const uint8_t* bytes, uint16_t size) {
  uint16_t crc = 0xffff;
  for (uint16_t i = 0; i < size; ++i) {
    uint8_t mix = bytes[i] ^ (crc & 0xff);
    mix ^= mix << 4;
    crc = (crc >> 8) ^ (static_cast<uint16_t>(mix) << 8) ^ (mix << 3) ^ (mix >> 4);
  }
  return crc;
}

// While the host probes, every laser is dark when count % ProbeSpacing is kFirstProbe. The spacing
// never divides the number of slots, so the dark frames visit every slot.
constexpr uint8_t kFirstProbe = 8;
constexpr uint8_t ProbeSpacing(uint8_t last_slot) { return last_slot % 17 == 16 ? 19 : 17; }

// Each pen's code in whole bytes, one pen after another, with slot 0 in the lowest bit.
struct CodeTable {
  uint8_t last_slot = 0;
  uint8_t bytes[kMaxCodeBytes] = {};

  uint8_t stride() const { return last_slot / 8 + 1; }
  uint16_t StartOf(uint8_t pen) const { return pen * stride(); }

  bool Lit(uint8_t pen, uint8_t count, bool probe) const {
    if (probe && count % ProbeSpacing(last_slot) == kFirstProbe) return false;
    const uint8_t slot = last_slot == 255 ? count : count % static_cast<uint8_t>(last_slot + 1);
    const uint16_t place = StartOf(pen) + slot / 8;
    return place < kMaxCodeBytes && BitOf(bytes[place], slot % 8);
  }
};

}  // namespace laser_sync
}  // namespace blinktrack
