// The camera model for a wall: a homography, then radial distortion about a fitted centre, and then
// any smooth correction for what those two miss, such as a wall's curve.
#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "server/pipelines/geometry/spline_field.h"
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
  // An undistorted radius r becomes t (1 + k1 t² + k2 t⁴). Through a fisheye, t is
  // atan(fisheye r) / fisheye, as in Kannala and Brandt's model. While `fisheye` is 0, t is r.
  double k1 = 0;
  double k2 = 0;
  double fisheye = 0;
  // From a pixel to where the rest of the model would have it.
  SplineField correction;

  // Both return nothing behind the camera, or so far out that the distortion is not monotonic.
  std::optional<Vec2> PixelOf(Vec2 wall) const;
  std::optional<Vec2> WallOf(Vec2 pixel) const;
  bool Sees(Vec2 wall, int width, int height) const;
  // The wall's width and height in pixels, at the scale of the distortion's centre.
  Vec2 PixelsAcross() const;
  // "lens", "fisheye" or "smooth".
  std::string_view model() const;
};

// The ratio of t to r, as in WallProjection.
inline double FisheyeFactor(double fisheye, double radius) {
  const double tangent = fisheye * radius;
  return std::abs(tangent) < 1e-9 ? 1 : std::atan(tangent) / tangent;
}

struct CalibrationPoint {
  Vec2 pixel;
  Vec2 wall;

  bool operator==(const CalibrationPoint&) const = default;
};

struct WallProjectionFit {
  WallProjection view;
  double error_px = 0;  // RMS over the inliers.
  // The RMS error of each point against a fit to the others, with a cap on any one point's.
  double held_out_error_px = 0;
  std::vector<CalibrationPoint> inliers;
  std::vector<CalibrationPoint> outliers;

  // Whether there are as many points as the pattern gives, and far more than a pen does.
  bool dense() const { return inliers.size() >= 100; }
};

}  // namespace blinktrack
