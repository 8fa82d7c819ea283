// The calibration of one device or stage. Any part may be missing.
#pragma once

#include <map>
#include <optional>
#include <string>

#include <vector>
#include "server/pipelines/core/compass_correction.h"
#include "server/pipelines/core/distance_curve.h"
#include "server/pipelines/core/tilt_curve.h"
#include "server/pipelines/geometry/camera_geometry.h"
#include "server/pipelines/geometry/wall_projection.h"

namespace blinktrack {

// The files that a calibration is stored in.
enum class CalibrationFile : uint8_t {
  kTilt,
  kTurn,
  kDip,
  kWall,
  kDistance,
  kLens,
  kPlacement,
  kCentre
};

// The pose that recentring makes the origin, in its source's own space.
struct Centre {
  Vec3 position{};
  double yaw_degrees = 0;

  bool operator==(const Centre&) const = default;
};

struct Calibration {
  std::map<std::string, TiltCurve> tilt_curves;  // By axis: "pitch" and "roll", or "PART_pitch".
  std::optional<Compass> compass;
  std::optional<double> dip_degrees;
  std::map<std::string, WallProjectionFit> views;  // A wall's, by camera.
  // The width and height that a camera had when it was measured, if that is known.
  std::map<std::string, std::pair<int, int>> sizes;
  std::optional<DistanceCurve> distance;

  std::optional<LensCalibration> lens;
  std::optional<Placement> placement;
  std::optional<CameraSurvey> survey;  // What the placement is fitted to, if it was measured.
  // For a compass: the heading of a viewer who faces the wall, clockwise from magnetic north.
  std::optional<double> bearing_degrees;
  std::map<std::string, Centre> centres;  // By source.

  // What each part was read from, to tell whether it has changed.
  std::map<CalibrationFile, std::string> texts;
  std::map<CalibrationFile, std::vector<std::string>> warnings;  // The rows that are not used.
};

// The key of a part's axis in `tilt_curves`. `part` is empty for the device itself.
inline std::string AxisName(const std::string& part, const std::string& axis) {
  return part.empty() ? axis : part + "_" + axis;
}

}  // namespace blinktrack
