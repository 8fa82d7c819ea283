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

// Finds the packets in the data endpoint's bytes, however they were split into reads.
//
// It works backwards from each place where a packet could end: the length word must lead to a
// valid header that the trailer repeats. So a packet is out as soon as its last byte is in, and
// no false header in garbage can hold up the packets behind it.
class Framer {
 public:
  struct Losses {
    uint64_t damaged_packets = 0;
    uint64_t skipped_bytes = 0;
    uint64_t trailer_mismatches = 0;  // The trailer's check is inferred, so these are kept.
  };

  Framer();

  void Append(ByteSpan bytes);
  // The next whole packet, valid until the next call.
  std::optional<Packet> Next();
  // Gives up on the bytes that are waiting for the end of their packet.
  void Flush();

  const Losses& losses() const { return losses_; }

 private:
  std::optional<size_t> StartOfPacketEndingAt(size_t end) const;
  void SkipTo(size_t position);

  Bytes buffer_;
  size_t start_ = 0;    // Bytes before this are dealt with.
  size_t scanned_ = 0;  // No further packet ends at or before this.
  std::optional<uint8_t> camera_id_;
  Losses losses_;
};

}  // namespace blinktrack::c120
