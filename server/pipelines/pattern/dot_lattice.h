// Measures the pattern's dots in a picture, from each to its neighbours. Every step is local, so
// it needs no model of the lens or the wall.
#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "device-backends/core/image.h"
#include "pattern/calibration_pattern.h"

namespace blinktrack {

// A dot in a camera's picture, as it is expected or as it was found.
struct LatticeDot {
  CalibrationPattern::Site site;
  Eigen::Vector2d pixel;
  Eigen::Matrix2d steps;  // Its columns lead to the next dot across and the next dot down.
  double contrast = 0;    // In grey levels, or 0 if it is unknown.
};

// Returns the dots that are found at the seeds, and all those that can be reached from them.
std::vector<LatticeDot> GrowLattice(const Image& image, const CalibrationPattern& pattern,
                                    std::span<const LatticeDot> seeds);

}  // namespace blinktrack
