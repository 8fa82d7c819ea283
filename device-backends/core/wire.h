// Records of the traffic between a driver and its device, which decoders parse and wire logs store.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "device-backends/base/clock.h"
#include "device-backends/core/image.h"

namespace blinktrack {

using Bytes = std::vector<uint8_t>;
using ByteSpan = std::span<const uint8_t>;

inline ByteSpan BytesOf(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}
inline std::string_view TextOf(ByteSpan bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

enum class Channel : uint8_t {
  kData,
  kReply,
  kFeature,
  kInput,
  kEeprom,
  kSerial,
  kFrame,
  kSent,
  // These hold JSON, and reach no decoder.
  kSettings,
  kAction,
  kCalibration,
  kCount
};

inline constexpr std::array<std::string_view, 12> kChannelNames = {
    "data",  "reply", "feature",  "input",  "eeprom",      "serial",
    "frame", "sent",  "settings", "action", "calibration", "count"};

constexpr bool HoldsJson(Channel channel) { return channel >= Channel::kSettings; }

constexpr std::string_view NameOf(Channel channel) {
  return kChannelNames.at(static_cast<size_t>(channel));
}

// What one read returned, or one write sent. It borrows its bytes for the length of a call.
struct WireRecord {
  Time time;
  Channel channel = Channel::kData;
  ByteSpan bytes;
  // For Channel::kFrame only, where `bytes` is the image's original JPEG, or empty.
  Image image;
  std::optional<Time> stamp;  // When the frame began to arrive, if the kernel says.
  // The frames before this one that were passed over, because the host was behind.
  uint64_t skipped = 0;
  // The time that decompressing took, if that was done before `time`, as for a film.
  Duration decompressed_ahead{};
};

// Receives a driver's records. Any thread may call it.
class WireListener {
 public:
  virtual ~WireListener() = default;
  virtual void OnRecord(const WireRecord& record) = 0;
  // Whether anything would use the next frame's colour. If not, a driver may omit it.
  virtual bool WantsColour() { return true; }
};

}  // namespace blinktrack
