// Splits a CMUcam2's byte stream into packets, whatever the read boundaries and pauses. Unparsable
// input is skipped a byte at a time, so corruption loses only the packet that it is in.
#pragma once

#include "device-backends/drivers/cmucam2/packets.h"

namespace blinktrack::cmucam2 {

class PacketReader {
 public:
  void Add(ByteSpan bytes) { bytes_.insert(bytes_.end(), bytes.begin(), bytes.end()); }
  // With `flushing`, no more bytes are coming to finish a packet.
  std::optional<Packet> Next(const Modes& modes, bool flushing = false);
  // Drops an unfinished packet. A command is sent only to a camera that has stopped.
  void Clear();

  // Declares that the modes come from the commands sent. Until then, any prefix is accepted.
  void TrustModes() { modes_trusted_ = true; }

  bool mid_packet() const { return at_ < bytes_.size(); }
  uint64_t skipped_bytes() const { return skipped_bytes_; }

 private:
  Parsed Parse(ByteSpan bytes, const Modes& modes, bool flushing) const;

  Bytes bytes_;
  size_t at_ = 0;
  size_t checked_ = 0;  // Bytes of the unfinished packet that have been scanned.
  bool modes_trusted_ = false;
  uint64_t skipped_bytes_ = 0;
};

}  // namespace blinktrack::cmucam2
