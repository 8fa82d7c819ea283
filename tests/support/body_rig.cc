#include "tests/support/body_rig.h"

#include <algorithm>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

Quaterniond YawPitchRoll(double yaw, double pitch, double roll) {
  return Quaterniond(Eigen::AngleAxisd(yaw * kDegree, Vector3d::UnitY()) *
                     Eigen::AngleAxisd(pitch * kDegree, Vector3d::UnitX()) *
                     Eigen::AngleAxisd(roll * kDegree, Vector3d::UnitZ()));
}

void AddLight(const Vector2d& pixel, double radius_px, std::vector<Blob>& blobs) {
  const double area = std::numbers::pi * Squared(radius_px);
  for (Blob& blob : blobs) {
    const Vector2d half = (pixel - Vector2d(blob.x, blob.y)) / 2;
    if (half.norm() > radius_px) continue;
    blob = {.x = blob.x + half.x(),
            .y = blob.y + half.y(),
            .area = blob.area + area * half.norm() / radius_px,
            .anisotropy = {Squared(half.x()) - Squared(half.y()), 2 * half.x() * half.y()}};
    return;
  }
  blobs.push_back({pixel.x(), pixel.y(), area});
}

}  // namespace

Quaterniond RigCamera::orientation() const { return YawPitchRoll(yaw, pitch, 0); }

std::optional<Vector2d> RigCamera::PixelOf(const Vector3d& point) const {
  const Vector3d seen = orientation().conjugate() * (point - position);
  const auto [x, y] = kLens.PixelOf(seen.x() / -seen.z(), seen.y() / seen.z());
  if (seen.z() > 0 || x < 0 || x > 639 || y < 0 || y > 479) return std::nullopt;
  return Vector2d(x, y);
}

Calibration RigCamera::calibration() const {
  return {.lens = LensCalibration{kLens},
          .placement = Placement{Vec3Of(position), WxyzOf(orientation())}};
}

std::function<RigidTransform(double)> Wandering(const Vector3d& middle, double reach_m,
                                                double phase) {
  return [=](double t) -> RigidTransform {
    const auto sway = [&](double hertz) {
      return std::sin(2 * std::numbers::pi * hertz * t + 17 * hertz * (phase + 1));
    };
    return {YawPitchRoll(35 * sway(0.37), 18 * sway(0.29), 12 * sway(0.19)),
            middle + reach_m * Vector3d(sway(0.21), 0.3 * sway(0.33), 0.7 * sway(0.13))};
  };
}

std::vector<Vec3> ScatteredLeds(size_t count, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> any;
  std::vector<Vec3> leds;
  while (leds.size() < count) {
    const Vector3d led = 0.1 * Vector3d{any(random), any(random), any(random)}.normalized();
    if (std::ranges::all_of(
            leds, [&](const Vec3& other) { return (VectorOf(other) - led).norm() > 0.05; }))
      leds.push_back(Vec3Of(led));
  }
  return leds;
}

void BodyRig::Play(double seconds,
                   const std::function<void(size_t, const BlobFrame&)>& on_frame) const {
  std::vector<std::tuple<double, double, size_t>> frames;
  for (size_t i = 0; i < cameras.size(); ++i) {
    for (int frame = 0; frame < seconds * cameras[i].rate_hz; ++frame) {
      const double exposed =
          (frame + std::fmod(0.37 * static_cast<double>(i), 1)) / cameras[i].rate_hz;
      frames.emplace_back(exposed + cameras[i].latency_s, exposed, i);
    }
  }
  std::ranges::sort(frames);
  std::mt19937 random(seed);
  std::normal_distribution<double> noise(0, noise_px);
  const auto anywhere = [](std::mt19937& from) {
    return Vector2d{static_cast<double>(from() % 6400) / 10,
                    static_cast<double>(from() % 4800) / 10};
  };
  for (const auto& [arrival, exposed, camera] : frames) {
    std::vector<Blob> blobs;
    std::mt19937 fixed(seed + camera + 1);
    for (int i = 0; i < lamps + flashes; ++i)
      AddLight(anywhere(i < lamps ? fixed : random), radius_px, blobs);
    for (const Vector3d& lamp : placed_lamps) {
      if (const auto pixel = cameras[camera].PixelOf(lamp)) AddLight(*pixel, radius_px, blobs);
    }
    for (const RigBody& body : bodies) {
      const RigidTransform pose = body.pose(exposed);
      for (size_t led = 0; led < body.leds.size(); ++led) {
        const std::optional<Vector2d> pixel =
            cameras[camera].PixelOf(pose * VectorOf(body.leds[led]));
        if (pixel && body.shows(exposed, led)) AddLight(*pixel, radius_px, blobs);
      }
    }
    for (Blob& blob : blobs) {
      blob.x += noise(random);
      blob.y += noise(random);
    }
    std::ranges::sort(blobs, {}, &Blob::y);
    on_frame(camera, {{"", 0, At(kStartS + exposed), At(kStartS + arrival)}, blobs, 640, 480});
  }
}

}  // namespace blinktrack::test
