// Reports a wall calibration's quality: each camera's fit error, outliers and coverage.
#pragma once

#include "blinktrack/v1/calibration_service.pb.h"
#include "server/config/calibration_files.h"

namespace blinktrack {

// The points that one camera has measured.
struct MeasuredCamera {
  std::string id;
  int width = 0;  // 0 if the size of its picture is unknown.
  int height = 0;
  std::vector<CalibrationPoint> points;
  std::optional<WallProjectionFit> fit;  // Of the points, if that has been made.
};

// Fits each camera, and fills in the error, the wall's details and the notes. `state` must already
// list the targets.
void ReportOnWall(std::span<const MeasuredCamera> cameras, v1::CalibrateResponse& state);

// The points that a wall's calibration holds for these cameras. One that has none is left out.
std::vector<MeasuredCamera> MeasuredCamerasOf(const Calibration& calibration,
                                              std::span<const std::string> cameras);

// The content of wall.csv, or the problem of each camera that has one in the report.
absl::StatusOr<std::string> WallFileOf(std::span<const MeasuredCamera> cameras,
                                       const v1::WallProgress& report);

}  // namespace blinktrack
