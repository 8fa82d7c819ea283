// Fits each model of a WallProjection to calibration points, and chooses among them by the error on
// points that are left out of the fit.
#pragma once

#include <span>

#include "device-backends/base/status.h"
#include "server/pipelines/geometry/wall_projection.h"

namespace blinktrack {

// The camera may be rotated or mirrored. Outliers are excluded from the fit, and listed. Fails with
// the reason if the points are too few, are collinear, or fit no projection.
absl::StatusOr<WallProjectionFit> FitWallProjection(std::span<const CalibrationPoint> points);

}  // namespace blinktrack
