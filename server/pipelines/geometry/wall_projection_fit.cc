#include "server/pipelines/geometry/wall_projection_fit.h"

#include <algorithm>
#include <cmath>

#include "device-backends/base/median.h"
#include "server/pipelines/geometry/flat_wall_fit.h"

namespace blinktrack {
namespace {

constexpr double kMaxFitError = 0.05;  // In the projection's unit.
// A richer model must bring the held-out error below this share of a simpler one's. A smaller gain
// may be chance, and a simpler model extrapolates better.
constexpr double kRequiredErrorShare = 0.8;
constexpr size_t kMinPointsForFisheye = 12;
// A correction with n cells across needs n² times this many points.
constexpr double kMinPointsPerSquaredCell = 2.5;
constexpr std::array kCorrectionCells = {4, 8, 16};
constexpr double kOutlierMedianErrors = 5;
// The flat fit has 13 parameters, and a point gives two equations.
constexpr double kFlatFitLeverage = 6.5;

// Fits the correction to `inliers`, and sorts all the points anew by their error against it.
WallProjectionFit Corrected(const WallProjection& flat, std::span<const CalibrationPoint> points,
                            std::span<const CalibrationPoint> inliers, int cells) {
  std::vector<SplineField::Measurement> offsets;
  for (const auto& [pixel, wall] : inliers)
    offsets.push_back({pixel, flat.PixelOf(wall).value_or(pixel) - pixel});
  std::vector<double> leverages;
  WallProjectionFit fit = {flat};
  fit.view.correction = SplineField(offsets, cells, leverages);

  const auto count = static_cast<double>(points.size());
  std::vector<double> errors;
  size_t inlier = 0;
  for (const CalibrationPoint& point : points) {
    const std::optional<Vec2> pixel = fit.view.PixelOf(point.wall);
    errors.push_back(pixel ? Distance(*pixel, point.pixel) : HUGE_VAL);
    const bool fitted = inlier < inliers.size() && inliers[inlier] == point;
    const double freedom = fitted ? (1 - leverages[inlier++]) * (1 - kFlatFitLeverage / count) : 1;
    fit.held_out_error_px +=
        std::pow(std::fmin(errors.back() / freedom, kMaxHeldOutError * flat.unit_px), 2);
  }
  const double limit =
      std::max(kOutlierMedianErrors * MedianOf(errors), kMinOutlierError * flat.unit_px);
  for (size_t i = 0; i < points.size(); ++i) {
    (errors[i] < limit ? fit.inliers : fit.outliers).push_back(points[i]);
    if (errors[i] < limit) fit.error_px += errors[i] * errors[i];
  }
  fit.error_px = std::sqrt(fit.error_px / static_cast<double>(fit.inliers.size()));
  fit.held_out_error_px = std::sqrt(fit.held_out_error_px / count);
  return fit;
}

bool IsClearlyBetter(const WallProjectionFit& richer, const WallProjectionFit& simpler) {
  return richer.held_out_error_px < kRequiredErrorShare * simpler.held_out_error_px;
}

}  // namespace

absl::StatusOr<WallProjectionFit> FitWallProjection(std::span<const CalibrationPoint> points) {
  absl::StatusOr<WallProjectionFit> flat = FitFlatWall(points, LensKind::kOrdinary);
  if (points.size() >= kMinPointsForFisheye) {
    absl::StatusOr<WallProjectionFit> fisheye = FitFlatWall(points, LensKind::kFisheye);
    if (fisheye.ok() && (!flat.ok() || IsClearlyBetter(*fisheye, *flat))) flat = std::move(fisheye);
  }
  ASSIGN_OR_RETURN(WallProjectionFit best, flat);
  for (const int cells : kCorrectionCells) {
    if (static_cast<double>(points.size()) < kMinPointsPerSquaredCell * cells * cells) break;
    // The flat fit's outliers may lie where the wall curves most, so a second round takes them in.
    WallProjectionFit smooth = Corrected(flat->view, points, best.inliers, cells);
    if (smooth.inliers.empty()) break;
    if (smooth.inliers != best.inliers)
      smooth = Corrected(flat->view, points, smooth.inliers, cells);
    if (IsClearlyBetter(smooth, best)) best = std::move(smooth);
  }
  if (!(best.error_px < kMaxFitError * best.view.unit_px)) return NoViewError();
  return best;
}

}  // namespace blinktrack
