// Timestamps the reports of a device that has no clock or counter. A report that arrives alone gets
// its arrival time. Several in one read were delayed, and are spaced by the measured report period.
#pragma once

#include <optional>

#include "device-backends/base/clock.h"

namespace blinktrack {

class ReportTimestamper {
 public:
  explicit ReportTimestamper(Seconds nominal_period) : period_(nominal_period) {}

  // When report `index` of the `count` in one read would have arrived without the delay.
  Time Timestamp(Time arrival, int index, int count);

 private:
  Seconds period_;
  std::optional<Time> previous_;
  bool previous_alone_ = false;
};

}  // namespace blinktrack
