// Finds what a calibration request names.
#pragma once

#include <memory>
#include <string>

#include "server/room/live/live_room.h"

namespace blinktrack {

// Something that can be calibrated: a wall, a device, or one of a device's parts.
struct CalibrationSubject {
  std::string source;
  CalibrationTarget target;
  std::string part;
  std::shared_ptr<RoomSnapshot> snapshot;  // Holds what `target` points to.

  // False once a new configuration has removed or replaced it.
  bool IsIn(const RoomSnapshot& current) const;
  // Null unless the device, or the stage's first camera, is emulated.
  std::shared_ptr<SceneControl> scene_control() const;
};

// An empty name means the only wall or device that can be calibrated.
absl::StatusOr<CalibrationSubject> FindSubject(const LiveRoom& live, const std::string& source);

}  // namespace blinktrack
