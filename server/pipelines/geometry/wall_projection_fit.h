#pragma once

#include <span>

#include "device-backends/base/status.h"
#include "server/pipelines/geometry/wall_projection.h"

namespace blinktrack {

// Fits a camera's view to measured points, however it is turned or mirrored. Points that the rest
// contradict are set aside. It says why if they are too few, or all in a line, or fit no view.
absl::StatusOr<WallProjectionFit> FitWallProjection(std::span<const CalibrationPoint> points);

}  // namespace blinktrack
