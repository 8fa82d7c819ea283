// Calibrates a two-axis compass by fitting an ellipse to the readings of a level turn.
#pragma once

#include <span>

#include "device-backends/base/status.h"
#include "server/pipelines/core/compass_correction.h"

namespace blinktrack {

struct CompassFit {
  Compass compass;
  double coverage = 0;  // The share of the circle that has readings.
  double largest_gap_degrees = 0;
  double error_degrees = 0;  // The readings' scatter about the ellipse, as a heading.
  int spikes = 0;
};

// Fits by RANSAC and then weighted least squares, so spikes and unevenly spread readings do no
// harm. Fails if the readings lie on no ellipse.
absl::StatusOr<CompassFit> FitCompass(std::span<const Vec2> readings);

// Like FitCompass, but also fails if the readings leave too much of the circle uncovered.
absl::StatusOr<CompassFit> FitWholeTurn(std::span<const Vec2> readings);

}  // namespace blinktrack
