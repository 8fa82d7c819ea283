// Reports a wall calibration's quality: each camera's fit error, outliers and coverage.
#pragma once

#include "blinktrack/v1/calibration_service.pb.h"
#include "server/config/calibration_files.h"

namespace blinktrack {

// The points that one camera has measured.
struct MeasuredCamera {
  std::string id;
  int width = 0;
  int height = 0;
  std::vector<CalibrationPoint> points;
};

// Fits each camera, and fills in the error, the wall's details and the notes. `state` must already
// list the targets.
void ReportOnWall(std::span<const MeasuredCamera> cameras, v1::CalibrateResponse& state);

}  // namespace blinktrack
