// Perspective-n-point: where a head must be for its LEDs to be seen where they are.
#pragma once

#include <optional>
#include <span>

#include "device-backends/core/lens.h"
#include "server/pipelines/geometry/transform.h"

namespace blinktrack {

// Undoes the lens's distortion. There is no ray for a pixel that the lens cannot have lit.
std::optional<Vector2d> RayOf(const Lens& lens, double x, double y);

// An LED, and the ray on which it is thought to have been seen.
struct Match {
  Vector3d point;
  Vector3d normal;
  Vector2d ray;
  int led = 0;
  int blob = 0;
  bool inlier = true;
};

struct PnpResult {
  RigidTransform camera_from_head;
  // Of a small turn about the camera's axes through the head's origin, and then of that origin.
  Matrix6d covariance = Matrix6d::Zero();
  int inliers = 0;
  double error_px = 0;  // RMS over the inliers.
};

// Both mark the outliers among the matches. A fit needs four inliers that face the camera, so the
// fit to a mirrored picture, which has its back turned, is refused.

// Improves a good guess.
std::optional<PnpResult> RefinePose(const RigidTransform& guess, std::span<Match> matches,
                                    double focal_px);
// Needs no guess, and bears many wrong matches.
std::optional<PnpResult> SolvePose(std::span<Match> matches, double focal_px);

}  // namespace blinktrack
