#pragma once

#include <map>
#include <optional>
#include <string>

#include "device-backends/base/clock.h"

namespace blinktrack {

// Limits the lines about each subject, which is what stands before a line's first colon, so that a
// device that flaps cannot drown the others. One thread at a time calls it.
class LogThrottle {
 public:
  static constexpr double kBurst = 50;
  static constexpr double kLinesPerSecond = 1;
  static constexpr size_t kMaxLineBytes = 2000;

  // The line as it is to be written: one line, of limited length. Nothing, if it is one too many.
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
