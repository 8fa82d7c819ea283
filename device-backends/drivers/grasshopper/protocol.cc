#include "device-backends/drivers/grasshopper/protocol.h"

#include <fmt/format.h>

namespace blinktrack::grasshopper {

std::string VideoMode::name() const { return fmt::format("{}x{}", width, height); }

std::optional<Duration> BusTimeOf(uint32_t cycle_timer) {
  const int64_t cycles = cycle_timer >> 12 & 0x1fff;
  const int64_t ticks = cycle_timer & 0xff0;  // Some models count frames in the lowest four bits.
  if (cycles >= 8000 || ticks >= 3072) return std::nullopt;
  return std::chrono::seconds(cycle_timer >> 25) +
         Duration(cycles * 125'000 + ticks * 125'000 / 3072);
}

std::optional<Embedded> EmbeddedIn(const Image& image) {
  const std::optional<Duration> bus_time =
      image.width >= kEmbeddedBytes ? BusTimeOf(WordAt(image.pixels)) : std::nullopt;
  if (!bus_time) return std::nullopt;
  return Embedded{*bus_time, WordAt(image.pixels + 4)};
}

Time HostTimeOf(Duration stamp, Duration bus_now, Time now) {
  constexpr Duration kAhead = std::chrono::seconds(1);
  return now + kAhead - (bus_now + kAhead - stamp + kBusClockWrap) % kBusClockWrap;
}

uint32_t WordAt(const uint8_t* bytes) {
  return bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

void PutWord(uint32_t word, uint8_t* bytes) {
  for (int i = 0; i < 4; ++i) bytes[i] = word >> (24 - 8 * i);
}

}  // namespace blinktrack::grasshopper
