// Remembers which of a camera's lights stay where they are, such as lamps and their reflections.
#pragma once

#include <span>
#include <vector>

#include "device-backends/base/clock.h"
#include "server/pipelines/body/body_camera.h"

namespace blinktrack {

class FixedLights {
 public:
  // Sets each light's `fixed` and `stray`. A light of the first frame is fixed until it moves.
  void OnFrame(std::span<BodyLight> lights, Time time);
  // These two take an index into the last frame's lights.
  // A body that is known to move has the light, so it does not become fixed while the body rests.
  void MarkOwned(size_t light);
  // The body is wholly seen without the light.
  void MarkUnowned(size_t light);
  // Whether a stray light is this near to the pixel, or was a few seconds ago.
  bool HasStrayNear(const Vector2d& pixel, double reach_px) const;

 private:
  struct Place {
    Vector2d pixel;
    Time still_since;
    Time seen;
    bool stray = false;
  };

  std::vector<Place> places_;
  std::vector<size_t> places_by_light_;
  std::optional<Time> time_;
};

}  // namespace blinktrack
