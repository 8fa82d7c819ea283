// Converts a camera's placement to and from the transform that projection needs, and fits it.
#pragma once

#include <span>

#include "device-backends/base/status.h"
#include "server/pipelines/geometry/camera_geometry.h"
#include "server/pipelines/geometry/transform.h"

namespace blinktrack {

// The angles are a Pose's, in degrees.
Placement PlacementAt(const Vec3& position, double yaw, double pitch, double roll);

// A Lens's axes have x to the right, y down and z forwards.
RigidTransform CameraFromRoom(const Placement& placement);
Placement PlacementOf(const RigidTransform& camera_from_room);

// Needs no guess, and tolerates some wrong points. The points may lie in a plane.
absl::StatusOr<Placement> FitPlacement(std::span<const SurveyPoint> points, const Lens& lens);

}  // namespace blinktrack
