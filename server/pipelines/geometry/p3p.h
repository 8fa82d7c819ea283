// Perspective-three-point: the poses that put three points on three rays.
#pragma once

#include <array>
#include <span>

#include "server/pipelines/geometry/transform.h"

namespace blinktrack {

using Triangle = std::array<Vector3d, 3>;

struct P3pSolution {
  Matrix3d rotation;
  Vector3d origin;

  RigidTransform transform() const { return {Quaterniond(rotation), origin}; }
};

// `bearings` have unit length. Returns the part of `storage` that holds the solutions.
std::span<const P3pSolution> SolveP3p(const Triangle& points, const Triangle& bearings,
                                      std::array<P3pSolution, 4>& storage);

}  // namespace blinktrack
