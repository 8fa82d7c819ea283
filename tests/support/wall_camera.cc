#include "tests/support/wall_camera.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace blinktrack::test {
namespace {

constexpr double kWallHeight = 9.0 / 16;

}  // namespace

std::optional<Vec2> WallCamera::WallAt(Vec2 pixel) const {
  const double u = (pixel.x - width / 2.0) / focal_px * (mirrored ? -1 : 1);
  const double v = (pixel.y - height / 2.0) / focal_px;
  const double radius = std::sqrt(u * u + v * v) + 1e-12;
  const double spread =
      fisheye ? std::tan(std::min(radius, 1.5)) / radius : 1 + barrel * radius * radius;
  const double right = spread * (u * std::cos(roll) - v * std::sin(roll));
  const double down = spread * (u * std::sin(roll) + v * std::cos(roll));
  // In the wall's axes, with z towards the camera.
  const double ray_x = right * std::cos(slant) + std::sin(slant);
  const double ray_z = right * std::sin(slant) - std::cos(slant);
  const double from_x = aim.x - 0.5 - distance * std::sin(slant);
  const double from_z = distance * std::cos(slant);
  // Where the ray meets z = 4 sagitta x², by the quadratic formula's form that allows a flat wall.
  const double b = 8 * sagitta * from_x * ray_x - ray_z;
  const double c = 4 * sagitta * from_x * from_x - from_z;
  const double reach = -2 * c / (b + std::sqrt(b * b - 16 * sagitta * ray_x * ray_x * c));
  if (!(reach > 0 && reach < 100)) return Vec2{-9, -9};
  const double x = from_x + reach * ray_x;
  const double y = (aim.y - 0.5) * kWallHeight + reach * down;
  if (std::min(std::abs(x), std::abs(y)) < bezel / 2) return std::nullopt;
  return Vec2{0.5 + x - std::copysign(bezel / 2, x),
              0.5 + (y - std::copysign(bezel / 2, y)) / kWallHeight};
}

std::vector<CalibrationPoint> WallCamera::Points(int spacing) const {
  std::vector<CalibrationPoint> points;
  for (int y = spacing / 2; y < height; y += spacing) {
    for (int x = spacing / 2; x < width; x += spacing) {
      const Vec2 pixel = {1.0 * x, 1.0 * y};
      if (const std::optional<Vec2> place = WallAt(pixel); place && IsOnDisplay(*place))
        points.push_back({pixel, *place});
    }
  }
  return points;
}

std::vector<uint8_t> WallCamera::Photograph(const std::function<double(Vec2)>& light_at) const {
  std::vector<double> light;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      double& sum = light.emplace_back();
      // Four samples on a rotated grid.
      for (const Vec2 offset : {Vec2{1, 3}, Vec2{3, -1}, Vec2{-1, -3}, Vec2{-3, 1}}) {
        if (const std::optional<Vec2> place = WallAt({x + offset.x / 8, y + offset.y / 8}))
          sum += light_at(*place) / 4;
      }
    }
  }
  for (int pass = 0; pass < 2 * blur_passes; ++pass) {
    const size_t step = pass % 2 == 0 ? 1 : width;
    const std::vector<double> sharp = light;
    for (size_t i = step; i + step < light.size(); ++i)
      light[i] = (sharp[i - step] + 2 * sharp[i] + sharp[i + step]) / 4;
  }
  std::minstd_rand random;
  std::vector<uint8_t> levels;
  levels.reserve(light.size());
  for (const double each : light) {
    const double noise = static_cast<double>(random() % 7) - 3;
    levels.push_back(static_cast<uint8_t>(
        std::clamp(255 * std::pow(0.03 + gain * each, 1 / 2.2) + noise, 0.0, 255.0)));
  }
  return levels;
}

std::vector<double> ErrorsOf(const WallProjection& view,
                             const std::vector<CalibrationPoint>& truth) {
  std::vector<double> errors;
  errors.reserve(truth.size());
  for (const auto& [pixel, wall] : truth)
    errors.push_back(Distance(pixel, view.PixelOf(wall).value_or(Vec2{-999, -999})));
  std::ranges::sort(errors);
  return errors;
}

}  // namespace blinktrack::test
