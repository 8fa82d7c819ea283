#pragma once

#include "blinktrack/v1/calibration_service.pb.h"
#include "server/config/calibration_files.h"

namespace blinktrack {

// One camera's part in a wall's calibration.
struct MeasuredCamera {
  std::string id;
  int width = 0;
  int height = 0;
  std::vector<CalibrationPoint> points;
};

// Fits each camera, and fills in the error, the wall's details and the notes. The targets must be
// there.
void ReportOnWall(std::span<const MeasuredCamera> cameras, v1::CalibrateResponse& state);

}  // namespace blinktrack
