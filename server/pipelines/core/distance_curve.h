// Converts the size of a pen's dot to the pen's distance from the wall. A beam's diameter changes
// in proportion to the distance, so the measured diameters are interpolated linearly.
#pragma once

#include <vector>

#include "device-backends/base/status.h"

namespace blinktrack {

// The diameter of a round dot of this area.
double DiameterOf(double area_px);

class DistanceCurve {
 public:
  static constexpr double kMaxDistanceM = 100;

  struct Point {
    double distance_m;
    double diameter_px;
  };

  // The points may come in any order, and a distance more than once. The diameter must only grow
  // or only shrink with the distance.
  static absl::StatusOr<DistanceCurve> Through(const std::vector<Point>& measured);

  // Extrapolates beyond the table, from 0 to twice its greatest distance.
  double DistanceAt(double diameter_px) const;

 private:
  std::vector<Point> knots_;  // Sorted by diameter.
};

}  // namespace blinktrack
