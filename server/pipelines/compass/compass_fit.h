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

// Fits an ellipse to the readings of a level turn, however unevenly they are spread, and ignores
// spikes. It says so if they lie on no ellipse.
absl::StatusOr<CompassFit> FitCompass(std::span<const Vec2> readings);

// The same, but it also refuses a turn that leaves too much of the circle out.
absl::StatusOr<CompassFit> FitWholeTurn(std::span<const Vec2> readings);

}  // namespace blinktrack
