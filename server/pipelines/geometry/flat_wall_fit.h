// Fits a WallProjection's homography and lens to calibration points, by RANSAC and then
// Levenberg-Marquardt.
#pragma once

#include <cstdint>
#include <span>

#include "device-backends/base/status.h"
#include "server/pipelines/geometry/wall_projection.h"

namespace blinktrack {

// These two are in a WallProjection's unit, which is about a third of a picture's width.
// No point that is nearer than this to the fit is an outlier.
inline constexpr double kMinOutlierError = 0.012;
// The most that one point's held-out error counts for, so that an outlier weighs the same in
// every model.
inline constexpr double kMaxHeldOutError = 0.03;

enum class LensKind : uint8_t { kOrdinary, kFisheye };

absl::StatusOr<WallProjectionFit> FitFlatWall(std::span<const CalibrationPoint> points,
                                              LensKind lens);

absl::Status NoViewError();

}  // namespace blinktrack
