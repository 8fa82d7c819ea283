#include "clients/cli/pose_view.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace blinktrack::cli {
namespace {

using Point = std::array<double, 3>;

// In lengths of the canvas's shorter side.
constexpr Point kHalfBox = {0.3, 0.15, 0.12};
constexpr double kGazeLength = 0.55;
constexpr double kEyeDistance = 2;

Point CrossProduct(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

Point Rotated(const v1::Quaternion& by, Point point) {
  const Point axis = {by.x(), by.y(), by.z()};
  const Point once = CrossProduct(axis, point);
  const Point twice = CrossProduct(axis, once);
  for (size_t i = 0; i < 3; ++i) point[i] += 2 * (by.w() * once[i] + twice[i]);
  return point;
}

Point CornerOf(int corner) {
  Point point = kHalfBox;
  for (size_t i = 0; i < 3; ++i) point[i] *= (corner >> i & 1) != 0 ? 1 : -1;
  return point;
}

void DrawHeadset(Canvas& canvas, double aspect, const v1::Quaternion& orientation) {
  const auto on_screen = [&](const Point& point) {
    const auto [x, y, z] = Rotated(orientation, point);
    const double scale = kEyeDistance / (kEyeDistance - z);
    return std::pair(0.5 + x * scale / std::max(aspect, 1.0),
                     0.5 - y * scale * std::min(aspect, 1.0));
  };
  const auto line = [&](const Point& from, const Point& to, int colour) {
    const auto [x0, y0] = on_screen(from);
    const auto [x1, y1] = on_screen(to);
    canvas.Line(x0, y0, x1, y1, colour);
  };
  for (int corner = 0; corner < 8; ++corner) {
    for (const int axis : {1, 2, 4}) {
      const bool in_front = (corner | axis) < 4;
      if ((corner & axis) == 0) line(CornerOf(corner), CornerOf(corner | axis), in_front ? 3 : 0);
    }
  }
  line({0, 0, -kHalfBox[2]}, {0, 0, -kGazeLength}, 1);
}

std::string PositionOf(const v1::Pose& pose) {
  if (!pose.position_valid()) return " No position.";
  return fmt::format(" x {:+7.3f}   y {:+7.3f}   z {:+7.3f} m   {}", pose.position().x(),
                     pose.position().y(), pose.position().z(),
                     pose.position_tracked() ? "tracked" : "out of view");
}

}  // namespace

std::vector<std::string> PoseView::Draw(Screen::Size size, bool coloured) const {
  const int columns = size.columns - 2;
  const int rows = std::max(1, size.rows - 4);
  Canvas canvas(columns, rows);
  std::string angles = " No orientation. `blinktrack devices` says why.";
  if (latest_.orientation_valid()) {
    DrawHeadset(canvas, columns / (2.0 * rows), latest_.orientation());
    angles = fmt::format(" yaw {:+6.1f}°   pitch {:+5.1f}°   roll {:+6.1f}°", latest_.yaw(),
                         latest_.pitch(), latest_.roll());
  }
  if (latest_.buttons() != 0) angles += fmt::format("   buttons {:03b}", latest_.buttons());
  if (latest_.field_disturbed()) angles += "   field disturbed";
  std::vector<std::string> lines = canvas.Lines(coloured);
  lines.insert(lines.end(), {angles, PositionOf(latest_)});
  return lines;
}

}  // namespace blinktrack::cli
