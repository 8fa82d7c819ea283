// The stage type `wall`: its keys in the configuration, and the pipeline that they describe.
#pragma once

#include "server/pipelines/core/stage.h"
#include "server/pipelines/wall/identity/schedule.h"

namespace blinktrack {

// The StageConfig::options of a wall.
struct WallOptions {
  std::string schedule_name;
  Schedule schedule;
  std::optional<Duration> stroke_gap;
  double touch_distance_m = 0;
  std::optional<Vec2> size_m;
};

// Null for a stage of another type.
inline const WallOptions* WallOptionsOf(const StageConfig& stage) {
  return std::any_cast<WallOptions>(&stage.options);
}

// The size of the first wall that has one, which is the wall of the room's space.
inline std::optional<Vec2> RoomWallSizeOf(std::span<const StageConfig> stages) {
  for (const StageConfig& stage : stages) {
    if (const WallOptions* wall = WallOptionsOf(stage); wall != nullptr && wall->size_m)
      return wall->size_m;
  }
  return std::nullopt;
}

StageType WallType();

}  // namespace blinktrack
