// Camera intrinsics with Brown-Conrady distortion, as in OpenCV. In camera axes, x is to the right,
// y down and z forwards. PixelOf projects a point's normalised coordinates, x / z and y / z.
#pragma once

#include <array>

namespace blinktrack {

struct Lens {
  double fx = 0;
  double fy = 0;
  double cx = 0;
  double cy = 0;
  double k1 = 0;
  double k2 = 0;
  double p1 = 0;
  double p2 = 0;
  double k3 = 0;

  std::array<double, 2> PixelOf(double x, double y) const {
    const double r2 = x * x + y * y;
    const double radial = 1 + r2 * (k1 + r2 * (k2 + r2 * k3));
    return {cx + fx * (x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x)),
            cy + fy * (y * radial + 2 * p2 * x * y + p1 * (r2 + 2 * y * y))};
  }
};

}  // namespace blinktrack
