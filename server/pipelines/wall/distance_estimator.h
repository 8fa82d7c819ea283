// Estimates each pen's distance from the wall, and whether it touches, from the size of its dot.
#pragma once

#include <array>
#include <optional>

#include "server/pipelines/core/distance_curve.h"
#include "server/pipelines/core/samples.h"
#include "server/pipelines/wall/identity/schedule.h"

namespace blinktrack {

class DistanceEstimator {
 public:
  static constexpr double kDefaultTouchDistanceM = 0.15;

  // A pen touches when it is nearer than `touch_distance_m`.
  explicit DistanceEstimator(double touch_distance_m = kDefaultTouchDistanceM)
      : touch_distance_m_(touch_distance_m) {}

  void Calibrate(std::optional<DistanceCurve> curve) { curve_ = std::move(curve); }
  // Fills in the pointer's distance and touch, if there is a calibration.
  void Estimate(Pointer& pointer, Time capture_time);

 private:
  struct PenState {
    uint64_t stroke = 0;
    double diameter_px = 0;
    Time observed_at;
    bool touching = false;
  };

  double touch_distance_m_;
  std::optional<DistanceCurve> curve_;
  std::array<PenState, kMaxPens> pens_{};
};

}  // namespace blinktrack
