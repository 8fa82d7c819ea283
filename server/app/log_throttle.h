// Limits the log with a token bucket for each subject (the text before a line's first colon), so
// that one failing device cannot crowd out the others. One thread at a time calls it.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "device-backends/base/clock.h"

namespace blinktrack {

class LogThrottle {
 public:
  static constexpr double kBurst = 50;
  static constexpr double kLinesPerSecond = 1;
  static constexpr size_t kMaxLineBytes = 2000;

  // Returns the line escaped and shortened, or nothing if its subject is over the limit.
  std::optional<std::string> Filter(std::string_view line, Time time);

 private:
  struct Bucket {
    double lines = kBurst;
    Time at;
    uint64_t dropped = 0;
  };

  std::map<std::string, Bucket> subjects_;
};

}  // namespace blinktrack
