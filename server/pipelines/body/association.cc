#include "server/pipelines/body/association.h"

#include <algorithm>
#include <array>

#include "server/pipelines/body/body_shape.h"

namespace blinktrack {

void Associate(std::span<const Vector3d> leds, const RigidTransform& camera_from_body,
               const BodyCamera& camera, double gate_px, std::vector<Match>& matches,
               const Vector2d& shift) {
  matches.clear();
  std::array<Vector2d, kMaxBodyLeds> rays;
  for (int led = 0; led < std::ssize(leds); ++led) {
    const Vector3d seen = camera_from_body * leds[led];
    if (seen.z() <= 0) continue;
    const Vector2d& ray = rays.at(led) = seen.hnormalized() + shift;
    double least = Squared(gate_px / camera.lens.fx);
    int nearest = -1;
    for (int i = 0; i < std::ssize(camera.lights); ++i) {
      const double distance = (camera.lights[i].ray - ray).squaredNorm();
      if (distance >= least || camera.lights[i].stray) continue;
      least = distance;
      nearest = i;
    }
    if (nearest >= 0)
      matches.push_back({leds[led], Vector3d::Zero(), camera.lights[nearest].ray, led, nearest});
  }
  for (Match& match : matches) {
    for (const Match& rival : matches) {
      if (&rival == &match || rival.blob != match.blob) continue;
      const double apart_px = (rays.at(match.led) - rays.at(rival.led)).norm() * camera.lens.fx;
      if (apart_px < 2 * camera.lights[match.blob].radius_px + 1 ||
          (rays.at(rival.led) - match.ray).squaredNorm() <=
              (rays.at(match.led) - match.ray).squaredNorm())
        match.inlier = false;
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
