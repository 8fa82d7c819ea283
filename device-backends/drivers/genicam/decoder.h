// Joins each of a GenICam camera's pictures with the record before it, which has its ID and time.
#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::genicam {

// A record of Channel::kData: four big-endian 64-bit words.
struct FrameInfo {
  static constexpr size_t kBytes = 32;

  uint64_t id = 0;
  uint64_t timestamp_ns = 0;
  uint64_t lost_packets = 0;  // Since the last frame.
  uint64_t resent_packets = 0;

  std::array<uint8_t, kBytes> Write() const;
  static std::optional<FrameInfo> Read(ByteSpan bytes);
};

std::unique_ptr<Decoder> MakeDecoder();

}  // namespace blinktrack::genicam
