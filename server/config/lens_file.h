// Reads a camera's lens, from a table of the configuration or from a file, and writes one.
#pragma once

#include <string>
#include <string_view>

#include "server/config/section.h"

namespace blinktrack {

absl::Status ReadLensTable(const Section& table, Calibration& calibration);

// Takes OpenCV's YAML, XML or JSON, or ROS's YAML or INI. `name` is the file's, for errors.
absl::StatusOr<LensCalibration> ReadLensFile(const std::string& name, std::string_view text);

// In ROS's YAML.
std::string LensFileOf(const LensCalibration& calibration);

}  // namespace blinktrack
