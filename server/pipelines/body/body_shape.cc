#include "server/pipelines/body/body_shape.h"

#include <algorithm>

#include "server/pipelines/geometry/transform.h"

namespace blinktrack {
namespace {

constexpr double kMinLedSpacingM = 0.005;
// Shares of a body's length: the least width, and how far a turned LED may be from another and
// still be taken for it.
constexpr double kMinWidthShare = 0.05;
constexpr double kSymmetryShare = 0.025;

Matrix3d AxesThrough(const Vector3d& a, const Vector3d& b, const Vector3d& c) {
  const Vector3d x = (b - a).normalized();
  const Vector3d z = x.cross(c - a).normalized();
  Matrix3d axes;
  axes << x, z.cross(x), z;
  return axes;
}

// The angles, in degrees, of the turns that put each LED on another. `base` is a wide triangle of
// the LEDs, which each such turn takes to another triple.
std::vector<double> SymmetriesOf(const std::vector<Vector3d>& leds,
                                 const std::array<size_t, 3>& base, double tolerance) {
  const Matrix3d from_base = AxesThrough(leds[base[0]], leds[base[1]], leds[base[2]]).transpose();
  const Vector3d base_middle = (leds[base[0]] + leds[base[1]] + leds[base[2]]) / 3;
  const size_t count = leds.size();
  std::vector<double> angles;
  for (size_t index = 0; index < count * count * count; ++index) {
    const std::array<size_t, 3> to = {index % count, index / count % count, index / count / count};
    if (to == base || to[0] == to[1] || to[0] == to[2] || to[1] == to[2]) continue;
    const Matrix3d turn = AxesThrough(leds[to[0]], leds[to[1]], leds[to[2]]) * from_base;
    const Vector3d middle = (leds[to[0]] + leds[to[1]] + leds[to[2]]) / 3;
    const auto lands_on_another = [&](const Vector3d& led) {
      const Vector3d turned = middle + turn * (led - base_middle);
      return std::ranges::any_of(
          leds, [&](const Vector3d& other) { return (other - turned).norm() < tolerance; });
    };
    if (std::ranges::all_of(leds, lands_on_another))
      angles.push_back(Eigen::AngleAxisd(turn).angle() / kDegree);
  }
  return angles;
}

}  // namespace

// The triangles have the default sizes of opentrack's point tracker. Their places on the head are
// typical ones.
const std::map<std::string, std::vector<Vec3>>& BodyPresets() {
  static const std::map<std::string, std::vector<Vec3>> kPresets = {
      {"clip", {{-0.11, 0.05, 0.02}, {-0.11, 0.01, -0.01}, {-0.11, -0.06, 0.07}}},
      {"clip-right", {{0.11, 0.05, 0.02}, {0.11, 0.01, -0.01}, {0.11, -0.06, 0.07}}},
      {"cap", {{0, 0.11, -0.1}, {-0.04, 0.05, 0}, {0.04, 0.05, 0}}},
  };
  return kPresets;
}

absl::Status CheckBodyShape(std::span<const Vec3> places) {
  std::vector<Vector3d> leds(places.size());
  std::ranges::transform(places, leds.begin(), VectorOf);
  std::array<size_t, 3> base{};
  double length = 0;
  for (size_t i = 0; i < leds.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      const double apart = (leds[i] - leds[j]).norm();
      if (apart < kMinLedSpacingM)
        return Invalid("LEDs {} and {} are under {} mm apart. Give their places in metres.", j, i,
                       1000 * kMinLedSpacingM);
      if (apart > length) base = {i, j};
      length = std::max(length, apart);
    }
  }
  const auto width_at = [&](const Vector3d& led) {
    return (led - leds[base[0]]).cross(leds[base[1]] - leds[base[0]]).norm() / length;
  };
  base[2] = std::ranges::max_element(leds, {}, width_at) - leds.begin();
  if (width_at(leds[base[2]]) < kMinWidthShare * length)
    return Invalid(
        "the LEDs are collinear, or nearly, so a turn about their line cannot be seen. Move one to "
        "the side.");
  const std::vector<double> symmetries = SymmetriesOf(leds, base, kSymmetryShare * length);
  // An isosceles triangle's one symmetry turns it over, and three LEDs are taken to be upright.
  if (symmetries.size() <= (leds.size() == 3 ? 1 : 0)) return absl::OkStatus();
  return Invalid(
      "the LEDs are too symmetric to orient: they look the same after a turn of {:.0f} degrees. "
      "Move one by {:.0f} mm or more.",
      std::ranges::min(symmetries), std::ceil(4000 * kSymmetryShare * length));
}

}  // namespace blinktrack
