#pragma once

#include <optional>

#include "device-backends/base/clock.h"

namespace blinktrack {

// How far another host's clock is ahead of this one's. An answer was given between the question and
// its return, so the middle is wrong by half the round trip at most. The answer with the least
// doubt is kept, and its doubt grows as the two clocks may drift.
class ClockOffset {
 public:
  void Add(Time asked, Time answered, Time returned) {
    const Duration doubt = (returned - asked) / 2;
    if (ahead_ && doubt > DoubtAt(returned)) return;
    ahead_ = answered - (asked + doubt);
    doubt_ = doubt;
    measured_ = returned;
  }

  std::optional<Duration> ahead() const { return ahead_; }
  Duration DoubtAt(Time now) const {
    return doubt_ + FromSeconds(kDrift * ToSeconds(now - measured_));
  }

 private:
  static constexpr double kDrift = 100e-6;  // Two ordinary crystals, each 50 ppm off.

  std::optional<Duration> ahead_;
  Duration doubt_{};
  Time measured_;
};

}  // namespace blinktrack
