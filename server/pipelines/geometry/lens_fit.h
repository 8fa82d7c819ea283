// Measures a lens from several views of a flat pattern, as in Zhang's method.
#pragma once

#include <span>
#include <vector>

#include "device-backends/base/status.h"
#include "server/pipelines/geometry/camera_geometry.h"

namespace blinktrack {

struct LensFit {
  Lens lens;
  double error_px = 0;
  // The focal length's standard deviation over its value. Views that are all square-on leave it
  // large.
  double focal_uncertainty = 0;
};

// Each view's places are in the pattern's own frame, in any unit.
absl::StatusOr<LensFit> FitLens(std::span<const std::vector<SurveyPoint>> views, int width,
                                int height);

}  // namespace blinktrack
