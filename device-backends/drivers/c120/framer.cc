#include "device-backends/drivers/c120/framer.h"

#include "device-backends/drivers/c120/protocol.h"

namespace blinktrack::c120 {
namespace {

constexpr size_t kEmptyPacketBytes = 3 * kWordBytes;
// 16,000 runs, or 56 on every row: far more than any scene that can be tracked.
constexpr size_t kMaxPacketBytes = 65536;

uint8_t CheckOf(const uint8_t* word) { return word[0] ^ word[1] ^ word[2] ^ word[3]; }

}  // namespace

Framer::Framer() { buffer_.reserve(3 * kMaxPacketBytes); }

void Framer::Append(ByteSpan bytes) {
  if (scanned_ - start_ > 2 * kMaxPacketBytes) SkipTo(scanned_ - kMaxPacketBytes);
  buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<ptrdiff_t>(start_));
  scanned_ -= start_;
  start_ = 0;
  buffer_.insert(buffer_.end(), bytes.begin(), bytes.end());
}

std::optional<Packet> Framer::Next() {
  for (size_t end = scanned_ + 1; end <= buffer_.size(); ++end) {
    // A length word starts with two zeros, which rules out most places cheaply.
    if (end < kWordBytes || (buffer_[end - 4] | buffer_[end - 3]) != 0) continue;
    const std::optional<size_t> start = StartOfPacketEndingAt(end);
    if (!start) continue;
    const ByteSpan bytes = ByteSpan(buffer_).subspan(*start, end - *start);
    if (!camera_id_) camera_id_ = bytes[0];
    SkipTo(*start);
    camera_id_ = bytes[0];
    start_ = scanned_ = end;
    if (CheckOf(bytes.last(2 * kWordBytes).data()) != kTrailerCheck) ++losses_.trailer_mismatches;
    return Packet{.camera_id = bytes[0],
                  .counter = bytes[3],
                  .segments = bytes.subspan(kWordBytes, bytes.size() - kEmptyPacketBytes)};
  }
  scanned_ = buffer_.size();
  return std::nullopt;
}

void Framer::Flush() {
  SkipTo(buffer_.size());
  scanned_ = buffer_.size();
}

std::optional<size_t> Framer::StartOfPacketEndingAt(size_t end) const {
  if (end - start_ < kEmptyPacketBytes) return std::nullopt;
  const uint8_t* word = &buffer_[end - kWordBytes];

  const size_t size = (word[2] << 8 | word[3]) + kWordBytes;
  if (size % kWordBytes != 0 || size < kEmptyPacketBytes || size > end - start_) {
    return std::nullopt;
  }
  const uint8_t* header = &buffer_[end - size];
  const uint8_t* trailer = word - kWordBytes;
  if (CheckOf(header) != kHeaderCheck || header[1] != kSegmentFrame) return std::nullopt;
  if (trailer[0] != header[0] || trailer[1] != header[1] || trailer[3] != header[3]) {
    return std::nullopt;
  }
  return end - size;
}

// Counts a damaged packet for each header or trailer in the skipped bytes, once if it has both.
void Framer::SkipTo(size_t position) {
  std::optional<uint8_t> counted;
  for (size_t at = start_; at + kWordBytes <= position; ++at) {
    const uint8_t* word = &buffer_[at];
    if (word[1] != kSegmentFrame || word[0] != camera_id_.value_or(word[0])) continue;
    if (CheckOf(word) != kHeaderCheck && CheckOf(word) != kTrailerCheck) continue;
    if (counted != word[3]) ++losses_.damaged_packets;
    counted = word[3];
  }
  losses_.skipped_bytes += position - start_;
  start_ = position;
}

}  // namespace blinktrack::c120
