// Fits a camera's survey as reading its file will, and reports the placement.
#pragma once

#include "server/calibration/procedure.h"

namespace blinktrack {

// Adds the camera to the state's details, notes and error. Returns the content of its file.
absl::StatusOr<std::string> ReportOnPlacement(const std::string& camera,
                                              const LensCalibration& lens,
                                              const CameraSurvey& survey,
                                              v1::CalibrateResponse& state);

}  // namespace blinktrack
