#include "server/pipelines/body/association.h"

#include <algorithm>
#include <array>
#include <complex>
#include <numbers>

#include "server/pipelines/body/body_shape.h"

namespace blinktrack {
namespace {

// The pixel grid alone stretches a round light by less than both of these.
constexpr double kMinHalfSplitPx = 1;
constexpr double kMinHalfSplitRadii = 0.2;
// The ends of a light are known about a third as well as its centre.
constexpr double kMergedWeight = 0.1;

}  // namespace

// Two equal discs at plus and minus h, taken as a complex number, have the anisotropy h squared.
Vector2d HalfSplitOf(const Blob& blob) {
  const double least = std::max(Squared(kMinHalfSplitPx),
                                Squared(kMinHalfSplitRadii) * blob.area * std::numbers::inv_pi);
  if (blob.anisotropy.Length() < least) return Vector2d::Zero();
  const std::complex<double> half = std::sqrt(std::complex(blob.anisotropy.x, blob.anisotropy.y));
  return {half.real(), half.imag()};
}

void Associate(std::span<const Vector3d> leds, const RigidTransform& camera_from_body,
               const BodyCamera& camera, double gate_px, std::vector<Match>& matches,
               const Vector2d& shift) {
  matches.clear();
  const double gate = Squared(gate_px / camera.lens.fx);
  std::array<Vector2d, kMaxBodyLeds> rays;
  for (int led = 0; led < std::ssize(leds); ++led) {
    const Vector3d seen = camera_from_body * leds[led];
    if (seen.z() <= 0) continue;
    const Vector2d& ray = rays.at(led) = seen.hnormalized() + shift;
    double least = gate;
    int nearest = -1;
    for (int i = 0; i < std::ssize(camera.lights); ++i) {
      const BodyLight& light = camera.lights[i];
      const Vector2d offset = ray - light.ray;
      // The squared distance to the light's centre, or to its nearer end if that is less.
      const double distance =
          offset.squaredNorm() + std::min(0.0, light.half_split.squaredNorm() -
                                                   2 * std::abs(offset.dot(light.half_split)));
      if (distance >= least || light.stray) continue;
      least = distance;
      nearest = i;
    }
    if (nearest >= 0)
      matches.push_back({leds[led], Vector3d::Zero(), camera.lights[nearest].ray, led, nearest});
  }
  for (Match& match : matches) {
    const BodyLight& light = camera.lights[match.blob];
    const Vector2d& ray = rays.at(match.led);
    const double distance = (ray - light.ray).squaredNorm();
    match.inlier = distance < gate;
    if (light.split_from_lamp) match.weight = kMergedWeight;
    for (const Match& rival : matches) {
      if (&rival == &match || rival.blob != match.blob) continue;
      const Vector2d apart = ray - rays.at(rival.led);
      if (!light.half_split.isZero() &&
          std::ranges::count(matches, match.blob, &Match::blob) == 2) {
        match.ray += apart.dot(light.half_split) < 0 ? -light.half_split : light.half_split;
        match.weight = kMergedWeight;
        match.inlier = true;
      } else if (apart.norm() * camera.lens.fx < 2 * light.radius_px + 1 ||
                 (rays.at(rival.led) - light.ray).squaredNorm() <= distance) {
        match.inlier = false;
      }
    }
  }
  std::erase_if(matches, [](const Match& match) { return !match.inlier; });
}

double Combinations(size_t count, size_t chosen) {
  double ways = 1;
  for (size_t i = 0; i < chosen; ++i)
    ways *= static_cast<double>(count - i) / static_cast<double>(i + 1);
  return ways;
}

double ClutterDensityOf(const BodyCamera& camera, size_t matched) {
  constexpr double kMinPictureArea = 1e4;
  const auto others =
      static_cast<double>(std::ranges::count(camera.lights, false, &BodyLight::stray)) -
      static_cast<double>(matched);
  return others / std::max(kMinPictureArea, 4 * camera.lens.cx * camera.lens.cy);
}

}  // namespace blinktrack
