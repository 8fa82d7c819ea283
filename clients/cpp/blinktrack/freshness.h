// Detects samples that have waited in a queue.
#pragma once

#include <chrono>
#include <optional>

#include "blinktrack/v1/samples.pb.h"

namespace blinktrack {

// Tells a sample that has waited in a queue from a fresh one, with no need for the clocks to agree:
// it compares each one's delay with the least that has been seen.
class Freshness {
 public:
  using Clock = std::chrono::steady_clock;

  // Returns the time until which the sample is fresh.
  Clock::time_point Note(const v1::Header& header, Clock::time_point now);

 private:
  std::optional<Clock::duration> min_delay_;
  Clock::time_point noted_at_;
};

}  // namespace blinktrack
