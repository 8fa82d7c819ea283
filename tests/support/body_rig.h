// Simulated cameras that give the blobs of bodies and lamps, each on its own clock.
#pragma once

#include <functional>
#include <random>
#include <vector>

#include "server/pipelines/core/calibration.h"
#include "server/pipelines/core/samples.h"
#include "server/pipelines/geometry/transform.h"

namespace blinktrack::test {

struct RigCamera {
  static constexpr Lens kLens = {
      .fx = 600, .fy = 600, .cx = 318, .cy = 243, .k1 = -0.15, .k2 = 0.04};

  Vector3d position;
  double yaw = 180;  // In degrees.
  double pitch = 0;
  double rate_hz = 60;
  double latency_s = 0.01;

  Quaterniond orientation() const;
  // Nothing outside its 640 by 480 picture.
  std::optional<Vector2d> PixelOf(const Vector3d& point) const;
  Calibration calibration() const;
};

struct RigBody {
  std::vector<Vec3> leds;
  std::function<RigidTransform(double seconds)> pose;
  std::function<bool(double seconds, size_t led)> shows = [](double, size_t) { return true; };
};

// A head that looks around, and wanders this far to each side of `middle`.
std::function<RigidTransform(double)> Wandering(const Vector3d& middle, double reach_m,
                                                double phase = 0);

// LEDs that are scattered over a sphere of 10 cm radius.
std::vector<Vec3> ScatteredLeds(size_t count, unsigned seed);

struct BodyRig {
  static constexpr double kStartS = 100;

  std::vector<RigCamera> cameras;
  std::vector<RigBody> bodies;
  int lamps = 0;    // In each camera.
  int flashes = 0;  // Lights that are somewhere else in every frame.
  double noise_px = 0.08;
  unsigned seed = 1;
  double radius_px = 2;                // Of each light.
  std::vector<Vector3d> placed_lamps;  // Further ones, in the room.

  // Gives the frames in the order of their arrival. Lights that touch become one blob.
  void Play(double seconds,
            const std::function<void(size_t camera, const BlobFrame&)>& on_frame) const;
};

}  // namespace blinktrack::test
