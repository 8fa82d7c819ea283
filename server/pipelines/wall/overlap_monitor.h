// Notices that one of two cameras has moved, when they put one pen at two places where their views
// overlap. Positions are in the trackers' unit, the width of one camera's view.
#pragma once

#include <bitset>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <utility>

#include "server/pipelines/geometry/vec2.h"

namespace blinktrack {

class OverlapMonitor {
 public:
  using CameraPair = std::pair<size_t, size_t>;

  struct Light {
    size_t camera;
    Vec2 position;
    double uncertainty;  // Of the camera's calibration.
  };

  // Takes the lights that the cameras saw whole in one exposure, ordered by x. Returns whether
  // `disagreeing` has changed.
  bool OnExposure(std::span<const Light> lights, int64_t frame,
                  const std::function<bool(size_t camera, Vec2 position)>& sees);
  std::optional<CameraPair> disagreeing() const;

 private:
  static constexpr size_t kVotes = 32;

  struct Overlap {
    std::bitset<kVotes> votes;  // 1 where the cameras disagreed.
    bool disagrees = false;
    // The last light that the two cameras shared.
    Vec2 position;
    int64_t frame = 0;
    Vec2 voted_at;
  };

  bool Compare(const Light& first, const Light& second, int64_t frame);

  std::map<CameraPair, Overlap> overlaps_;
};

}  // namespace blinktrack
