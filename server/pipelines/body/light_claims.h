// Tells the bodies that share a camera which of its lights each has taken. Any thread may call it.
#pragma once

#include <algorithm>
#include <map>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "device-backends/base/clock.h"
#include "server/pipelines/body/body_camera.h"

namespace blinktrack {

class LightClaims {
 public:
  void Claim(const std::string& body, std::span<const Match> matches,
             std::span<const BodyLight> lights, Time time) {
    const std::scoped_lock lock(mutex_);
    Taken& taken = by_body_[body];
    taken.time = time;
    taken.pixels.clear();
    for (const Match& match : matches) taken.pixels.push_back(lights[match.blob].pixel);
  }

  // Sets each light's `claim`. Another body may not have had this frame yet, so each of its pixels
  // claims the nearest light.
  void Mark(const std::string& body, std::span<BodyLight> lights, Time time) {
    const std::scoped_lock lock(mutex_);
    for (const auto& [other, taken] : by_body_) {
      if (other == body || lights.empty() || time - taken.time > kLifetime) continue;
      for (const Vector2d& pixel : taken.pixels) {
        BodyLight& nearest = *std::ranges::min_element(lights, {}, [&](const BodyLight& light) {
          return (light.pixel - pixel).squaredNorm();
        });
        if ((nearest.pixel - pixel).norm() < kReachPx)
          nearest.claim = std::max(nearest.claim, static_cast<int>(taken.pixels.size()));
      }
    }
  }

 private:
  static constexpr std::chrono::milliseconds kLifetime{80};
  static constexpr double kReachPx = 20;

  struct Taken {
    Time time;
    std::vector<Vector2d> pixels;
  };

  std::mutex mutex_;
  std::map<std::string, Taken> by_body_;
};

}  // namespace blinktrack
