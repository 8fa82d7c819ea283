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
    const Duration uncertainty = (returned - asked) / 2;
    if (ahead_ && uncertainty > UncertaintyAt(returned)) return;
    ahead_ = answered - (asked + uncertainty);
    uncertainty_ = uncertainty;
    measured_ = returned;
  }

  std::optional<Duration> ahead() const { return ahead_; }
  Duration UncertaintyAt(Time now) const {
    return uncertainty_ + FromSeconds(kDrift * ToSeconds(now - measured_));
  }

 private:
  static constexpr double kDrift = 100e-6;  // Two ordinary crystals, each 50 ppm off.

  std::optional<Duration> ahead_;
  Duration uncertainty_{};
  Time measured_;
};

}  // namespace blinktrack
