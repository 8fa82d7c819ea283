#pragma once

#include <optional>

#include "device-backends/base/clock.h"

namespace blinktrack {

// Dates the reports of a device that has no clock or counter. One that comes alone is as old as its
// arrival. Several that come together were held up, and are spread out at the device's usual pace.
class ReportTimestamper {
 public:
  explicit ReportTimestamper(Seconds nominal_period) : period_(nominal_period) {}

  // When report `index` of the `count` in one read would have arrived, had nothing held it up.
  Time Date(Time arrival, int index, int count);

 private:
  Seconds period_;
  std::optional<Time> previous_;
  bool previous_alone_ = false;
};

}  // namespace blinktrack
