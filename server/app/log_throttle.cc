#include "server/app/log_throttle.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace blinktrack {
namespace {

// Further subjects share one bucket.
constexpr size_t kMaxSubjects = 1024;

}  // namespace

std::optional<std::string> LogThrottle::Filter(std::string_view line, Time time) {
  std::string subject(line.substr(0, std::min<size_t>(line.find(':'), 80)));
  if (subjects_.size() >= kMaxSubjects && !subjects_.contains(subject)) subject.clear();
  Bucket& bucket = subjects_[subject];
  bucket.lines = std::min(
      kBurst, bucket.lines + kLinesPerSecond * ToSeconds(time - std::exchange(bucket.at, time)));
  if (bucket.lines < 1) {
    ++bucket.dropped;
    return std::nullopt;
  }
  --bucket.lines;

  std::string safe;
  for (const unsigned char letter : line) {
    // The line is cut between UTF-8 characters, and not inside one.
    if (safe.size() >= kMaxLineBytes && (letter & 0xc0) != 0x80) {
      safe += "...";
      break;
    }
    safe += letter < ' ' || letter == 0x7f ? fmt::format("\\x{:02x}", letter)
                                           : std::string(1, static_cast<char>(letter));
  }
  if (bucket.dropped > 0)
    safe +=
        fmt::format(" ({} earlier lines about it were left out)", std::exchange(bucket.dropped, 0));
  return safe;
}

}  // namespace blinktrack
