// The One Euro filter (Casiez, Roussel and Vogel, 2012): a low-pass whose cut-off rises with speed,
// so that it hides jitter at rest and does not lag in motion. The class computes only the gain, and
// the caller applies it to a position or a rotation.
#pragma once

#include <array>
#include <cmath>
#include <numbers>

namespace blinktrack {

struct Smoothing {
  double min_cutoff_hz = 0;
  double beta = 0;  // The cut-off's rise in hertz, for each unit a second of speed.
};

class OneEuroFilter {
 public:
  using Step = std::array<double, 3>;

  explicit OneEuroFilter(const Smoothing& smoothing) : smoothing_(smoothing) {}

  // Takes the step from the smoothed value to a new one, and returns the share of it to apply.
  double Gain(const Step& step, double seconds) {
    if (!(seconds > 0)) return 0;
    for (size_t i = 0; i < step.size(); ++i)
      rate_[i] += GainAt(kRateCutoffHz, seconds) * (step[i] / seconds - rate_[i]);
    return GainAt(
        smoothing_.min_cutoff_hz + smoothing_.beta * std::hypot(rate_[0], rate_[1], rate_[2]),
        seconds);
  }

 private:
  static constexpr double kRateCutoffHz = 1;

  static double GainAt(double cutoff_hz, double seconds) {
    return 1 / (1 + 1 / (2 * std::numbers::pi * cutoff_hz * seconds));
  }

  Smoothing smoothing_;
  Step rate_{};
};

}  // namespace blinktrack
