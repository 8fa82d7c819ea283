#include "server/pipelines/geometry/wall_projection.h"

#include <cmath>
#include <numbers>

namespace blinktrack {
namespace {

constexpr int kUndistortionSteps = 8;
constexpr double kUndistortionTolerance = 1e-7;
// Where the distorted radius has a smaller derivative, the model is about to fold back.
constexpr double kMinStretch = 0.1;
// The correction changes slowly across the picture, so a few fixed-point steps invert it.
constexpr int kCorrectionSteps = 5;

std::optional<Vec2> ApplyHomography(const WallProjection::Matrix& m, Vec2 p) {
  const double w = m[6] * p.x + m[7] * p.y + m[8];
  if (!(w > 0)) return std::nullopt;
  return Vec2{m[0] * p.x + m[1] * p.y + m[2], m[3] * p.x + m[4] * p.y + m[5]} * (1 / w);
}

}  // namespace

std::optional<Vec2> WallProjection::PixelOf(Vec2 wall) const {
  const std::optional<Vec2> ideal = ApplyHomography(from_wall, wall);
  if (!ideal) return std::nullopt;
  const Vec2 bent = *ideal * FisheyeFactor(fisheye, ideal->Length());
  const double r2 = bent.SquaredLength();
  const double radial = 1 + r2 * (k1 + r2 * k2);
  if (1 + r2 * (3 * k1 + 5 * r2 * k2) < kMinStretch || radial < 0.5) return std::nullopt;
  const Vec2 uncorrected = centre + bent * (radial * unit_px);
  Vec2 pixel = uncorrected;
  for (int step = 0; step < kCorrectionSteps && !correction.empty(); ++step)
    pixel = uncorrected - correction.At(pixel);
  return pixel;
}

// Newton's method, on the ratio of the undistorted radius to the distorted one.
std::optional<Vec2> WallProjection::WallOf(Vec2 pixel) const {
  const Vec2 distorted = (pixel + correction.At(pixel) - centre) * (1 / unit_px);
  double factor = 1;
  for (int step = 0; step < kUndistortionSteps; ++step) {
    const double r2 = distorted.SquaredLength() * factor * factor;
    const double stretch = 1 + r2 * (3 * k1 + 5 * r2 * k2);
    if (stretch < kMinStretch) break;
    const double change = (factor * (1 + r2 * (k1 + r2 * k2)) - 1) / stretch;
    factor -= change;
    if (!(std::abs(change) < kUndistortionTolerance)) continue;
    const double angle = std::abs(fisheye * factor) * distorted.Length();
    if (angle >= std::numbers::pi / 2) break;
    return ApplyHomography(to_wall,
                           distorted * (angle < 1e-9 ? factor : factor * std::tan(angle) / angle));
  }
  return std::nullopt;
}

bool WallProjection::Sees(Vec2 wall, int width, int height) const {
  const std::optional<Vec2> pixel = PixelOf(wall);
  return pixel && pixel->x >= 0 && pixel->y >= 0 && pixel->x <= width - 1 && pixel->y <= height - 1;
}

std::string_view WallProjection::model() const {
  return !correction.empty() ? "smooth" : fisheye != 0 ? "fisheye" : "lens";
}

Vec2 WallProjection::PixelsAcross() const {
  const Vec2 middle = ApplyHomography(to_wall, {}).value_or(Vec2());
  const Matrix& m = from_wall;
  const double scale = unit_px / (m[6] * middle.x + m[7] * middle.y + m[8]);
  return Vec2{std::hypot(m[0], m[3]), std::hypot(m[1], m[4])} * std::abs(scale);
}

}  // namespace blinktrack
