#pragma once

#include <array>
#include <optional>
#include <vector>

#include "server/pipelines/geometry/vec2.h"

namespace blinktrack {

// How a camera sees a wall: a homography, and then radial distortion about a centre of its own.
struct WallProjection {
  using Matrix = std::array<double, 9>;  // Row by row.

  // Between the wall and the ideal picture, which is about the centre in lengths of `unit_px`. Both
  // give a positive third coordinate in front of the camera.
  Matrix from_wall{};
  Matrix to_wall{};
  Vec2 centre;
  double unit_px = 1;
  double k1 = 0;
  double k2 = 0;

  // These give nothing behind the camera, or so far out that the distortion turns back.
  std::optional<Vec2> PixelOf(Vec2 wall) const;
  std::optional<Vec2> WallOf(Vec2 pixel) const;

  bool Sees(Vec2 wall, int width, int height) const;
  // How many pixels a step of 1 along each of the wall's axes would be, at the centre.
  Vec2 PixelsAcross() const;
};

struct CalibrationPoint {
  Vec2 pixel;
  Vec2 wall;
};

struct WallProjectionFit {
  WallProjection view;
  double error_px = 0;  // RMS over the points that were kept.
  std::vector<CalibrationPoint> slipped;
};

}  // namespace blinktrack
