#pragma once

#include "device-backends/drivers/cmucam2/packets.h"

namespace blinktrack::cmucam2 {

// Cuts a camera's bytes into packets, however they are split and however long they pause. What is
// no packet is passed over a byte at a time, so damage costs only the packet that it is in.
class PacketReader {
 public:
  void Add(ByteSpan bytes) { bytes_.insert(bytes_.end(), bytes.begin(), bytes.end()); }
  // With `flushing`, no more bytes are coming to finish a packet.
  std::optional<Packet> Next(const Modes& modes, bool flushing = false);
  // Drops an unfinished packet. A command is sent only to a camera that has stopped.
  void Clear();

  // Whether the modes came from the commands themselves. Otherwise any prefix may turn up.
  void TrustModes() { modes_trusted_ = true; }

  bool mid_packet() const { return at_ < bytes_.size(); }
  uint64_t skipped_bytes() const { return skipped_bytes_; }

 private:
  Parsed Parse(ByteSpan bytes, const Modes& modes, bool flushing) const;

  Bytes bytes_;
  size_t at_ = 0;
  size_t checked_ = 0;  // Of the unfinished packet.
  bool modes_trusted_ = false;
  uint64_t skipped_bytes_ = 0;
};

}  // namespace blinktrack::cmucam2
