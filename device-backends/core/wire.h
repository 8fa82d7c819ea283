// What passes between a driver and its device: all that a decoder hears, and a wire log holds.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "device-backends/core/clock.h"

namespace blinktrack {

using Bytes = std::vector<uint8_t>;
using ByteSpan = std::span<const uint8_t>;

enum class Channel : uint8_t { kData, kReply, kSent, kSettings };

inline constexpr std::array<std::string_view, 4> kChannelNames = {"data", "reply", "sent",
                                                                  "settings"};

constexpr std::string_view NameOf(Channel channel) {
  return kChannelNames.at(static_cast<size_t>(channel));
}

// What one read returned, or one write sent. It borrows its bytes for the length of a call.
struct WireRecord {
  Time time;
  Channel channel = Channel::kData;
  ByteSpan bytes;
};

class WireListener {
 public:
  virtual ~WireListener() = default;
  virtual void Hear(const WireRecord& record) = 0;
};

}  // namespace blinktrack
