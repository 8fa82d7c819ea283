#include "server/app/log_throttle.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace blinktrack {
namespace {

// Further subjects share one allowance.
constexpr size_t kMaxSubjects = 1024;

}  // namespace

std::optional<std::string> LogThrottle::Pass(std::string_view line, Time time) {
  std::string subject(line.substr(0, std::min<size_t>(line.find(':'), 80)));
  if (subjects_.size() >= kMaxSubjects && !subjects_.contains(subject)) subject.clear();
  Allowance& allowance = subjects_[subject];
  allowance.lines =
      std::min(kBurst, allowance.lines +
                           kLinesPerSecond * ToSeconds(time - std::exchange(allowance.at, time)));
  if (allowance.lines < 1) {
    ++allowance.dropped;
    return std::nullopt;
  }
  --allowance.lines;

  std::string safe;
  for (const unsigned char letter : line) {
    // It is cut between characters, and not inside one.
    if (safe.size() >= kMaxLineBytes && (letter & 0xc0) != 0x80) {
      safe += "...";
      break;
    }
    safe += letter < ' ' || letter == 0x7f ? fmt::format("\\x{:02x}", letter)
                                           : std::string(1, static_cast<char>(letter));
  }
  if (allowance.dropped > 0)
    safe += fmt::format(" ({} earlier lines about it were left out)",
                        std::exchange(allowance.dropped, 0));
  return safe;
}

}  // namespace blinktrack
