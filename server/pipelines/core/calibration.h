#pragma once

#include <map>
#include <optional>
#include <string>

#include "server/pipelines/core/compass_correction.h"
#include "server/pipelines/core/tilt_curve.h"
#include "server/pipelines/geometry/wall_projection.h"

namespace blinktrack {

// All that has been measured of one device or wall. Any part may be missing.
struct Calibration {
  std::map<std::string, TiltCurve> tilt_curves;  // By axis: "pitch" and "roll", or "PART_pitch".
  std::optional<Compass> compass;
  std::optional<double> dip_degrees;
  std::map<std::string, WallProjectionFit> views;  // A wall's, by camera.
  // The width and height that a camera had when it was measured, if that is known.
  std::map<std::string, std::pair<int, int>> sizes;
  std::string stray_row;  // What is wrong with the first row of a camera that the wall lacks.
};

// The name of a part's axis. The device's own part has no name.
inline std::string AxisName(const std::string& part, const std::string& axis) {
  return part.empty() ? axis : part + "_" + axis;
}

}  // namespace blinktrack
