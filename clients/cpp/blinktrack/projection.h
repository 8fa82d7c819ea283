// The off-axis projection for a viewer before a wall.
#pragma once

#include <array>
#include <stdexcept>

#include "blinktrack/v1/device_service.pb.h"

namespace blinktrack {

// The matrix from the room's space to OpenGL's clip space, column by column. It makes the wall a
// window on to the scene, for this eye. All lengths are in metres, and the two distances count from
// the eye. Throws std::invalid_argument unless the eye is before a wall that has a size.
inline std::array<double, 16> OffAxisProjection(const v1::Vector3& eye, const v1::WallSize& wall,
                                                double nearest = 0.05, double furthest = 100) {
  if (!(eye.z() > 0 && wall.width() > 0 && wall.height() > 0 && nearest > 0 && furthest > nearest))
    throw std::invalid_argument(
        "the eye must be before a wall that has a size, and 0 < nearest < furthest");
  std::array<double, 16> matrix{};
  matrix[0] = 2 * eye.z() / wall.width();
  matrix[5] = 2 * eye.z() / wall.height();
  matrix[8] = -2 * eye.x() / wall.width();
  matrix[9] = -2 * eye.y() / wall.height();
  matrix[10] = (nearest + furthest) / (nearest - furthest);
  matrix[11] = -1;
  matrix[14] = 2 * nearest * furthest / (nearest - furthest) - matrix[10] * eye.z();
  matrix[15] = eye.z();
  return matrix;
}

}  // namespace blinktrack
