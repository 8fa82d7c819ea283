// Works out where cameras are relative to each other, from moments at which they saw one body.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "device-backends/base/status.h"
#include "server/pipelines/geometry/bundle_adjustment.h"

namespace blinktrack {

// What one camera saw of a body.
struct BodySighting {
  RigidTransform camera_from_body;
  std::vector<std::optional<Vector2d>> pixels;  // By LED.
};

using Moment = std::vector<std::optional<BodySighting>>;  // By camera.

// For each camera, how many moments tie it to the first: the weakest link of its best chain of
// cameras that saw the body together. The first camera's own is how often it saw the body.
std::vector<size_t> TiesOf(std::span<const Moment> moments, size_t cameras);

// The bundle's world is the first camera's frame, and its objects are the moments. Every camera
// must have a tie.
Bundle NetworkOf(std::span<const Moment> moments, std::span<const Lens> lenses,
                 std::span<const Vec3> leds);

// The room's frame, from the wall's top left, top right and bottom left corners in another frame.
absl::StatusOr<RigidTransform> RoomFromCorners(const std::array<Vector3d, 3>& corners);

}  // namespace blinktrack
