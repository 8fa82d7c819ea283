#include "device-backends/simulation/mounting.h"

#include <algorithm>
#include <cmath>

namespace blinktrack::scene {
namespace {

// A picture spans this many tiles.
constexpr double kSpan = 1.22;
constexpr double kKeystone = 0.05;
constexpr double kRoll = 0.015;
constexpr double kBarrel = -0.12;

}  // namespace

WallPoint Mounting::InPicture(WallPoint point) const {
  if (cameras == 1) return point;
  const int max_in_a_row = static_cast<int>(std::ceil(std::sqrt(cameras)));
  const int rows = (cameras + max_in_a_row - 1) / max_in_a_row;
  const int row = place / max_in_a_row;
  const int columns = std::min(max_in_a_row, cameras - row * max_in_a_row);
  const double u = (point.x * columns - place % max_in_a_row - 0.5) / kSpan;
  const double v = (point.y * rows - row - 0.5) / kSpan;
  if (std::max(std::abs(u), std::abs(v)) > 0.75) return {-1, -1};

  const double side = place % 2 == 0 ? 1 : -1;
  const double depth = 1 + kKeystone * (side * u + v);
  const double x = (u + side * kRoll * v) / depth;
  const double y = (v - side * kRoll * u) / depth;
  // A picture is about four fifths as high as it is wide.
  const double bend = 1 + kBarrel * (x * x + 0.667 * y * y);
  return {0.5 + x * bend, 0.5 + y * bend};
}

}  // namespace blinktrack::scene
