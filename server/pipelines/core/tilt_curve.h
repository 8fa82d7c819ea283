// Converts a tilt sensor's raw reading to degrees, by linear interpolation in a measured table.
#pragma once

#include <span>
#include <vector>

#include "device-backends/base/status.h"

namespace blinktrack {

class TiltCurve {
 public:
  struct Point {
    double degrees;
    double raw;
  };

  // The points may come in any order, and an angle more than once. The raw readings must be
  // monotonic in the angle.
  static absl::StatusOr<TiltCurve> Through(std::vector<Point> measured);

  // Extrapolates beyond the table, up to the sensor's range.
  double DegreesAt(double raw) const;
  // The worst interpolation error, as estimated from the table's curvature.
  double error_degrees() const;

  std::span<const Point> measured() const { return measured_; }

 private:
  std::vector<Point> measured_;
  std::vector<Point> knots_;  // Sorted by raw reading.
};

}  // namespace blinktrack
