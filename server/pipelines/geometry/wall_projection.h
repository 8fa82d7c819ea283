// The camera model for a flat wall: a homography, and then radial distortion about a fitted centre.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "server/pipelines/geometry/vec2.h"

namespace blinktrack {

struct WallProjection {
  using Matrix = std::array<double, 9>;  // Row by row.

  // Between the wall and the undistorted picture, whose origin is `centre` and whose unit is
  // `unit_px`. Both give a positive third coordinate in front of the camera.
  Matrix from_wall{};
  Matrix to_wall{};
  Vec2 centre;
  double unit_px = 1;
  double k1 = 0;
  double k2 = 0;

  // Both return nothing behind the camera, or so far out that the distortion is not monotonic.
  std::optional<Vec2> PixelOf(Vec2 wall) const;
  std::optional<Vec2> WallOf(Vec2 pixel) const;

  bool Sees(Vec2 wall, int width, int height) const;
  // The wall's width and height in pixels, at the scale of the distortion's centre.
  Vec2 PixelsAcross() const;
};

struct CalibrationPoint {
  Vec2 pixel;
  Vec2 wall;
};

struct WallProjectionFit {
  WallProjection view;
  double error_px = 0;  // RMS over the inliers.
  std::vector<CalibrationPoint> outliers;
};

}  // namespace blinktrack
