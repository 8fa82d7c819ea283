#pragma once

#include <span>
#include <vector>

#include "device-backends/base/status.h"

namespace blinktrack {

// Turns a tilt sensor's word into degrees, along straight lines between measured points.
class TiltCurve {
 public:
  struct Point {
    double degrees;
    double raw;
  };

  // The points may come in any order, and an angle more than once. The words must only rise, or
  // only fall, with the angle.
  static absl::StatusOr<TiltCurve> Through(std::vector<Point> measured);

  // Past the table it goes straight on, as far as a sensor can.
  double DegreesAt(double raw) const;
  // The worst that the straight lines may be off by, as far as the table's bends show.
  double error_degrees() const;

  std::span<const Point> measured() const { return measured_; }

 private:
  std::vector<Point> measured_;
  std::vector<Point> knots_;  // By rising word.
};

}  // namespace blinktrack
