// Maps a device's monotonic time to the host's.
//
// A transfer can be late but never early, so the map is the lower envelope of the arrival times. It
// drops at once to an arrival below it, and every half second rises to the least delayed arrival of
// that window. Its slope follows the device's crystal.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "device-backends/base/clock.h"

namespace blinktrack {

class DeviceClock {
 public:
  // Records an arrival, and returns the time at which it would have come with the least delay.
  Time Observe(double device_s, Time arrival);

  // Both need an observation since the last Reset.
  Time ToHost(double device_s) const;
  double ToDevice(Time time) const;

  // Forgets the offset, as when the device has paused. The slope stays.
  void Reset();

 private:
  struct Point {
    double device_s;
    Time arrival;
  };

  void CloseWindow();

  std::optional<Point> anchor_;
  double slope_ = 1;

  Time last_arrival_;
  std::optional<Duration> window_;  // The current window's length so far.
  Point least_delayed_{};
  Duration min_delay_{};
  std::optional<Point> previous_least_delayed_;

  std::array<double, 15> slopes_{};
  size_t slope_count_ = 0;
};

}  // namespace blinktrack
