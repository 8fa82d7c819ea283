// Perspective-n-point: a head's pose from the rays on which a camera sees its LEDs.
#pragma once

#include <optional>
#include <span>

#include "device-backends/core/lens.h"
#include "server/pipelines/geometry/transform.h"

namespace blinktrack {

// Undistorts a pixel to a ray at z = 1. Returns nothing outside the lens model's valid range.
std::optional<Vector2d> RayOf(const Lens& lens, double x, double y);

// A 3D to 2D correspondence: an LED, and the ray of the blob associated with it.
struct Match {
  Vector3d point;
  Vector3d normal;  // Zero for an LED that is seen from every side.
  Vector2d ray;
  int led = 0;
  int blob = 0;
  bool inlier = true;
  double weight = 1;  // The variance of an ordinary ray, over this one's.
};

struct PnpResult {
  RigidTransform camera_from_head;
  // Of a small rotation about the camera's axes through the head's origin, and then of that origin.
  Matrix6d covariance = Matrix6d::Zero();
  int inliers = 0;
  double error_px = 0;  // RMS over the inliers.
};

// In the coordinates of PnpResult::covariance.
struct NormalEquations {
  Matrix6d hessian = Matrix6d::Zero();
  Vector6d gradient = Vector6d::Zero();
};

// The normal equations over the inliers, with Cauchy weights of this `scale`.
NormalEquations NormalEquationsAt(const RigidTransform& pose, std::span<const Match> matches,
                                  double scale);
// Minimises the inliers' error. Returns whether the result is in front of the camera, and in range.
bool GaussNewton(RigidTransform& pose, std::span<const Match> matches, double scale);
// The reprojection error at z = 1. Infinite for an LED that faces away.
double ErrorOf(const RigidTransform& pose, const Match& match);

// RefinePose and SolvePose mark the outliers among the matches. A fit needs four inliers that face
// the camera, which rejects a mirrored picture, since its best fit faces away.

// Refines a good guess by robust Gauss-Newton.
std::optional<PnpResult> RefinePose(const RigidTransform& guess, std::span<Match> matches,
                                    double focal_px);
// Solves by RANSAC, which needs no guess and tolerates many wrong matches.
std::optional<PnpResult> SolvePose(std::span<Match> matches, double focal_px);

}  // namespace blinktrack
