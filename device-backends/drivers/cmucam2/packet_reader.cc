#include "device-backends/drivers/cmucam2/packet_reader.h"

namespace blinktrack::cmucam2 {

std::optional<Packet> PacketReader::Next(const Modes& modes, bool flushing) {
  for (; at_ < bytes_.size(); ++at_) {
    const ByteSpan rest = ByteSpan(bytes_).subspan(at_);
    Parsed parsed = Parse(rest, modes, flushing);
    const bool waits = parsed.unfinished && !flushing;
    checked_ = waits ? rest.size() : 0;
    if (waits) break;
    if (parsed.packet) {
      at_ += parsed.size;
      return std::move(parsed.packet);
    }
    if (rest[0] != '\r') ++skipped_bytes_;
  }
  bytes_.erase(bytes_.begin(), bytes_.begin() + static_cast<ptrdiff_t>(at_));
  at_ = 0;
  return std::nullopt;
}

void PacketReader::Clear() {
  bytes_.clear();
  at_ = checked_ = 0;
}

Parsed PacketReader::Parse(ByteSpan bytes, const Modes& modes, bool flushing) const {
  // Try only the packet types that the modes allow: a false start byte delays later packets.
  const auto expected = [&](bool by_the_modes) { return by_the_modes || !modes_trusted_; };
  const std::string& command = modes.last_command();
  const int track_lines = modes.Of("LM", kTrackLines);
  const int difference_lines = modes.Of("LM", kDifferenceLines);
  switch (bytes[0]) {
    case 0x01:
      return expected(command == "SF") ? ParseFrame(bytes, checked_) : Parsed();
    case 0xaa:
      return expected(track_lines == 1 || difference_lines == 1) ? ParseBitmap(bytes) : Parsed();
    case 0xfc:
      return expected(difference_lines > 1) ? ParseCells(bytes) : Parsed();
    case 0xfe: {
      if (command == "GM")
        return expected(modes.Of("LM", kMeanLines) > 0) ? ParseMeanRows(bytes, modes) : Parsed();
      Parsed rows = expected(track_lines == 2) ? ParseTrackRows(bytes, modes) : Parsed();
      if (rows.packet || (rows.unfinished && !flushing) || modes_trusted_) return rows;
      return ParseMeanRows(bytes, modes);
    }
    case 0xff:
      return ParseRaw(bytes, modes);
    default:
      return ParseText(bytes, modes);
  }
}

}  // namespace blinktrack::cmucam2
