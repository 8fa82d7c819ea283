#include "server/pipelines/wall/distance_estimator.h"

#include <cmath>
#include <utility>

namespace blinktrack {
namespace {

// A dot's area varies by whole pixels from frame to frame, so it is low-pass filtered.
constexpr double kDiameterTimeConstantS = 0.1;
// Hysteresis: a touching pen hovers again only beyond this multiple of the touch distance.
constexpr double kReleaseFactor = 1.5;

}  // namespace

void DistanceEstimator::Estimate(Pointer& pointer, Time capture_time) {
  if (!curve_) return;
  PenState& pen = pens_.at(pointer.id - 1);
  const double diameter_px = DiameterOf(pointer.area);
  if (pen.stroke != pointer.stroke) pen = {pointer.stroke, diameter_px, capture_time};
  if (pointer.observed) {
    const double elapsed_s = ToSeconds(capture_time - std::exchange(pen.observed_at, capture_time));
    pen.diameter_px = std::lerp(diameter_px, pen.diameter_px,
                                std::exp(-std::abs(elapsed_s) / kDiameterTimeConstantS));
  }
  const double distance_m = curve_->DistanceAt(pen.diameter_px);
  pen.touching = distance_m <= touch_distance_m_ * (pen.touching ? kReleaseFactor : 1);
  pointer.distance_m = distance_m;
  pointer.touching = pen.touching;
}

}  // namespace blinktrack
