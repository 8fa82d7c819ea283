#include "device-backends/simulation/mounting.h"

#include <algorithm>
#include <cmath>

namespace blinktrack::scene {
namespace {

// A picture spans this many tiles.
constexpr double kTilesPerPicture = 1.22;
constexpr double kKeystone = 0.05;
constexpr double kRoll = 0.015;
constexpr double kBarrel = -0.12;

}  // namespace

WallPoint Mounting::InPicture(WallPoint point) const {
  if (cameras == 1) return point;
  const int max_columns = static_cast<int>(std::ceil(std::sqrt(cameras)));
  const int rows = (cameras + max_columns - 1) / max_columns;
  const int row = index / max_columns;
  const int columns = std::min(max_columns, cameras - row * max_columns);
  const double u = (point.x * columns - index % max_columns - 0.5) / kTilesPerPicture;
  const double v = (point.y * rows - row - 0.5) / kTilesPerPicture;
  if (std::max(std::abs(u), std::abs(v)) > 0.75) return {-1, -1};

  const double side = index % 2 == 0 ? 1 : -1;
  const double depth = 1 + kKeystone * (side * u + v);
  const double x = (u + side * kRoll * v) / depth;
  const double y = (v - side * kRoll * u) / depth;
  // A picture is about four fifths as high as it is wide.
  const double bend = 1 + kBarrel * (x * x + 0.667 * y * y);
  return {0.5 + x * bend, 0.5 + y * bend};
}

}  // namespace blinktrack::scene
