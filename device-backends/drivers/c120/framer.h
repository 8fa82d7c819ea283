// Splits the C120's data stream into packets, however the bytes were divided into reads.
#pragma once

#include <cstdint>
#include <optional>

#include "device-backends/core/wire.h"

namespace blinktrack::c120 {

struct Packet {
  uint8_t camera_id;
  uint8_t counter;
  ByteSpan segments;
};

// Searches backwards from each possible packet end: the length word must lead to a valid header
// that matches the trailer. A packet is thus returned as soon as its last byte arrives, and a false
// header in garbage cannot delay the packets after it.
class Framer {
 public:
  struct Losses {
    uint64_t damaged_packets = 0;
    uint64_t skipped_bytes = 0;
    uint64_t trailer_mismatches = 0;  // These packets are kept, as the check is only inferred.
  };

  Framer();

  void Append(ByteSpan bytes);
  // The next whole packet, valid until the next call.
  std::optional<Packet> Next();
  // Discards the bytes of an incomplete packet, and counts them as lost.
  void Flush();

  const Losses& losses() const { return losses_; }

 private:
  std::optional<size_t> StartOfPacketEndingAt(size_t end) const;
  void SkipTo(size_t position);

  Bytes buffer_;
  size_t start_ = 0;    // The bytes before this offset are consumed.
  size_t scanned_ = 0;  // No further packet ends at or before this.
  std::optional<uint8_t> camera_id_;
  Losses losses_;
};

}  // namespace blinktrack::c120
