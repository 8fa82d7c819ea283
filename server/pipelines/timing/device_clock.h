#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "device-backends/base/clock.h"

namespace blinktrack {

// Maps a device's steady time on to the host's.
//
// A transfer can be late but never early, so the map is the line that runs under all the arrivals
// and touches the promptest. It drops at once to an arrival below it, and rises every half second
// to the best of that stretch. Its slope follows the device's crystal.
class DeviceClock {
 public:
  // Notes an arrival, and returns the earliest that it could have come.
  Time Observe(double device_s, Time arrival);

  // These need an observation since the last Reset.
  Time ToHost(double device_s) const;
  double ToDevice(Time time) const;

  // Forgets the offset, as when the device has paused. The slope stays.
  void Reset();

 private:
  struct Point {
    double device_s;
    Time arrival;
  };

  void CloseStretch();

  std::optional<Point> anchor_;
  double slope_ = 1;

  Time last_arrival_;
  std::optional<Duration> stretch_;  // Its length so far.
  Point promptest_{};
  Duration min_delay_{};
  std::optional<Point> previous_promptest_;

  std::array<double, 15> slopes_{};
  size_t slope_count_ = 0;
};

}  // namespace blinktrack
