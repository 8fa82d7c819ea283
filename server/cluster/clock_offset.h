// Estimates how far another host's clock is ahead, by Cristian's algorithm: a reply is dated to the
// middle of its round trip, which is wrong by half the trip at most. The estimate with the least
// uncertainty is kept, and its uncertainty grows with age to allow for drift.
#pragma once

#include <optional>

#include "device-backends/base/clock.h"

namespace blinktrack {

class ClockOffset {
 public:
  void Add(Time asked, Time answered, Time returned) {
    const Duration uncertainty = (returned - asked) / 2;
    const Duration ahead = answered - (asked + uncertainty);
    // Estimates that cannot both be right show that the other clock has stepped.
    if (ahead_ && uncertainty > UncertaintyAt(returned) &&
        std::chrono::abs(ahead - *ahead_) <= uncertainty + UncertaintyAt(returned))
      return;
    ahead_ = ahead;
    uncertainty_ = uncertainty;
    measured_ = returned;
  }

  std::optional<Duration> ahead() const { return ahead_; }
  Duration UncertaintyAt(Time now) const {
    return uncertainty_ + FromSeconds(kMaxDriftRate * ToSeconds(now - measured_));
  }

 private:
  static constexpr double kMaxDriftRate = 100e-6;  // Two ordinary crystals, each 50 ppm off.

  std::optional<Duration> ahead_;
  Duration uncertainty_{};
  Time measured_;
};

}  // namespace blinktrack
