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

// A picture is about four fifths as high as it is wide.
double BendAt(double x, double y) { return 1 + kBarrel * (x * x + 0.667 * y * y); }

struct Tile {
  int column;
  int columns;
  int row;
  int rows;
};

Tile TileOf(const Mounting& mounting) {
  const int max_columns = static_cast<int>(std::ceil(std::sqrt(mounting.cameras)));
  const int row = mounting.index / max_columns;
  return {mounting.index % max_columns, std::min(max_columns, mounting.cameras - row * max_columns),
          row, (mounting.cameras + max_columns - 1) / max_columns};
}

}  // namespace

WallPoint Mounting::InPicture(WallPoint point) const {
  if (cameras == 1) return point;
  const Tile tile = TileOf(*this);
  const double u = (point.x * tile.columns - tile.column - 0.5) / kTilesPerPicture;
  const double v = (point.y * tile.rows - tile.row - 0.5) / kTilesPerPicture;
  if (std::max(std::abs(u), std::abs(v)) > 0.75) return {-1, -1};

  const double side = index % 2 == 0 ? 1 : -1;
  const double depth = 1 + kKeystone * (side * u + v);
  const double x = (u + side * kRoll * v) / depth;
  const double y = (v - side * kRoll * u) / depth;
  return {0.5 + x * BendAt(x, y), 0.5 + y * BendAt(x, y)};
}

WallPoint Mounting::OnWall(WallPoint point) const {
  if (cameras == 1) return point;
  const double side = index % 2 == 0 ? 1 : -1;
  double bend = 1;
  for (int step = 0; step < 5; ++step)
    bend = BendAt((point.x - 0.5) / bend, (point.y - 0.5) / bend);
  const double x = (point.x - 0.5) / bend;
  const double y = (point.y - 0.5) / bend;
  const double u = (x - side * kRoll * y) / (1 + kRoll * kRoll);
  const double v = (y + side * kRoll * x) / (1 + kRoll * kRoll);
  const double scale = kTilesPerPicture / (1 - kKeystone * (side * u + v));
  const Tile tile = TileOf(*this);
  return {(u * scale + tile.column + 0.5) / tile.columns, (v * scale + tile.row + 0.5) / tile.rows};
}

}  // namespace blinktrack::scene
