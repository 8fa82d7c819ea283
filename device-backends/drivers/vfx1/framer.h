// Splits the linkbox's byte stream into reports. There is no start byte, and an XOR checksum does
// not change when the bytes are rotated, so steady readings that contain a header form a false
// report with a valid checksum. Of two overlapping candidates, the one closer to the last report is
// taken, or else the one that follows an idle gap.
#pragma once

#include <deque>
#include <vector>

#include "device-backends/drivers/vfx1/protocol.h"

namespace blinktrack::vfx1 {

class Framer {
 public:
  struct Found {
    Report report;
    Time arrival;  // Of its last byte.
  };

  struct Losses {
    uint64_t damaged_reports = 0;
    uint64_t skipped_bytes = 0;
  };

  // A new format drops what has not been read.
  void SetFormat(Format format, bool signed_words);

  // These return the reports that are now whole, valid until the next call.
  std::span<const Found> Add(ByteSpan bytes, Time arrival);
  // Decides on pending candidates without waiting for more bytes.
  std::span<const Found> Flush();

  const Losses& losses() const { return losses_; }

 private:
  enum class Match : uint8_t { kNone, kUnfinished, kDamaged, kWhole };
  enum class Verdict : uint8_t { kTake, kSkip, kWait };

  struct Arrival {
    Time time;
    bool after_gap;
  };

  void ScanText();
  void ScanBinary(bool flushing);
  Match MatchAt(size_t at) const;
  ByteSpan ReportAt(size_t at) const;
  Verdict ResolveOverlap(size_t at, bool flushing) const;
  std::optional<int> ChangeAt(size_t at) const;
  void NoteDamage(size_t at);
  void Discard(size_t count);

  Format format_ = Format::kRaw;
  bool signed_words_ = false;
  uint8_t residue_ = kHostAddress;  // The XOR of a whole report.
  int other_residues_ = 0;

  Bytes bytes_;
  std::deque<Arrival> arrivals_;  // One for each byte.
  size_t at_ = 0;
  bool in_sync_ = false;
  std::optional<Time> last_arrival_;
  std::array<Bytes, kParts.size()> last_;
  std::vector<Found> found_;
  Losses losses_;
};

}  // namespace blinktrack::vfx1
