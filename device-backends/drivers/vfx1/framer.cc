#include "device-backends/drivers/vfx1/framer.h"

#include <absl/strings/ascii.h>
#include <algorithm>
#include <utility>

namespace blinktrack::vfx1 {
namespace {

// Longer than a report takes on the wire, and shorter than the pause between two.
constexpr Duration kIdleGap = std::chrono::milliseconds(3);
// While in sync, a report whose words have changed by less than this in total is taken at once.
constexpr int kSmallChange = 64;
// The firmware may recompute the checksum without the host's address. This many such reports in a
// row switch the expected residue.
constexpr int kResiduesToSwitch = 4;
constexpr size_t kMaxLineBytes = 80;

}  // namespace

void Framer::SetFormat(Format format, bool signed_words) {
  signed_words_ = signed_words;
  if (std::exchange(format_, format) == format) return;
  at_ = bytes_.size();
  Discard(at_);
  in_sync_ = false;
  last_ = {};
}

std::span<const Framer::Found> Framer::Add(ByteSpan bytes, Time arrival) {
  found_.clear();
  if (bytes.empty()) return found_;
  bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
  arrivals_.push_back({arrival, !last_arrival_ || arrival - *last_arrival_ >= kIdleGap});
  arrivals_.resize(bytes_.size(), {arrival, false});
  last_arrival_ = arrival;
  format_ == Format::kFloatText ? ScanText() : ScanBinary(/*flushing=*/false);
  return found_;
}

std::span<const Framer::Found> Framer::Flush() {
  found_.clear();
  if (format_ != Format::kFloatText) ScanBinary(/*flushing=*/true);
  return found_;
}

// The tail of a line may parse as a whole line, so a line must follow a line end or an idle gap.
void Framer::ScanText() {
  size_t start = 0;
  for (; at_ < bytes_.size(); ++at_) {
    const bool ends = bytes_[at_] == '\r' || bytes_[at_] == '\n';
    if (!ends && at_ - start < kMaxLineBytes) continue;
    const std::string line(&bytes_[start], &bytes_[at_]);
    const bool whole = ends && (in_sync_ || arrivals_[start].after_gap);
    if (const std::optional<Report> report = whole ? ReadText(line) : std::nullopt) {
      found_.push_back({*report, arrivals_[at_].time});
    } else {
      losses_.skipped_bytes += line.size();
    }
    in_sync_ = ends;
    start = at_ + 1;
  }
  Discard(start);
}

void Framer::ScanBinary(bool flushing) {
  while (at_ < bytes_.size()) {
    const Match match = MatchAt(at_);
    Verdict verdict = match == Match::kUnfinished && !flushing ? Verdict::kWait : Verdict::kSkip;
    if (match == Match::kWhole) verdict = ResolveOverlap(at_, flushing);
    if (verdict == Verdict::kWait) break;
    if (verdict == Verdict::kTake) {
      const ByteSpan bytes = ReportAt(at_);
      at_ += bytes.size();
      if (const std::optional<Report> report = ReadBinary(bytes, format_, signed_words_)) {
        last_.at(report->part).assign(bytes.begin(), bytes.end());
        found_.push_back({*report, arrivals_[at_ - 1].time});
      }
      in_sync_ = true;
      other_residues_ = 0;
      continue;
    }
    if (match == Match::kDamaged) NoteDamage(at_);
    // If the last report lost a byte, this one's first byte may have passed for its checksum.
    if (std::exchange(in_sync_, false) && match == Match::kNone &&
        MatchAt(at_ - 1) != Match::kNone) {
      --at_;
    } else {
      // Text is a reply to a command, and does not count as lost.
      if (!absl::ascii_isprint(bytes_[at_]) && !absl::ascii_isspace(bytes_[at_]))
        ++losses_.skipped_bytes;
      ++at_;
    }
  }
  Discard(at_ - std::min<size_t>(at_, 1));
}

Framer::Match Framer::MatchAt(size_t at) const {
  const ByteSpan rest = ByteSpan(bytes_).subspan(at);
  for (const Part part : kParts) {
    const ByteSpan header = HeaderOf(part, format_);
    const size_t known = std::min(header.size(), rest.size());
    if (!std::ranges::equal(header.first(known), rest.first(known))) continue;
    if (rest.size() < SizeOf(part, format_)) return Match::kUnfinished;
    return XorOf(ReportAt(at)) == residue_ ? Match::kWhole : Match::kDamaged;
  }
  return Match::kNone;
}

ByteSpan Framer::ReportAt(size_t at) const {
  return ByteSpan(bytes_).subspan(at, bytes_[at + 1] + 3);
}

Framer::Verdict Framer::ResolveOverlap(size_t at, bool flushing) const {
  const std::optional<int> change = ChangeAt(at);
  if (in_sync_ && change.value_or(0) < kSmallChange) return Verdict::kTake;
  for (size_t rival = at + 1; rival < at + ReportAt(at).size(); ++rival) {
    const Match match = MatchAt(rival);
    if (match == Match::kUnfinished && !flushing) return Verdict::kWait;
    if (match != Match::kWhole) continue;
    const std::optional<int> rival_change = ChangeAt(rival);
    const bool wins = change || rival_change
                          ? change.value_or(INT32_MAX) <= rival_change.value_or(INT32_MAX)
                          : arrivals_[at].after_gap && !arrivals_[rival].after_gap;
    if (!wins) return Verdict::kSkip;
  }
  return Verdict::kTake;
}

// The sum of absolute differences between a candidate's words and its part's last report.
std::optional<int> Framer::ChangeAt(size_t at) const {
  const ByteSpan report = ReportAt(at);
  const Bytes& last = last_.at(report[0] == kAddresses[kHelmet] ? kHelmet : kPuck);
  if (last.empty()) return std::nullopt;
  int change = 0;
  for (size_t i = 2; i + 2 < report.size(); i += 2) {
    change +=
        std::abs(static_cast<int16_t>((report[i] - last[i]) * 256 + report[i + 1] - last[i + 1]));
  }
  return change;
}

void Framer::NoteDamage(size_t at) {
  ++losses_.damaged_reports;
  if (XorOf(ReportAt(at)) != (residue_ ^ kHostAddress) || ++other_residues_ < kResiduesToSwitch)
    return;
  residue_ ^= kHostAddress;
  other_residues_ = 0;
}

void Framer::Discard(size_t count) {
  const auto distance = static_cast<ptrdiff_t>(count);
  bytes_.erase(bytes_.begin(), bytes_.begin() + distance);
  arrivals_.erase(arrivals_.begin(), arrivals_.begin() + distance);
  at_ -= count;
}

}  // namespace blinktrack::vfx1
