// Reads and writes what puts things in the room's space: a camera's placement, and saved centres.
#pragma once

#include <string>
#include <string_view>

#include "server/config/section.h"

namespace blinktrack {

absl::Status ReadPlacementTable(const Section& table, Calibration& calibration);

// Reads placement.csv, and fits the placement through the calibration's lens.
absl::Status ReadSurvey(const std::string& name, std::string_view text, Calibration& calibration);
absl::Status FitSurvey(Calibration& calibration);
std::string SurveyFileOf(const CameraSurvey& survey);

absl::Status ReadCentres(const std::string& name, std::string_view text, Calibration& calibration);
std::string CentresFileOf(const std::map<std::string, Centre>& centres);

}  // namespace blinktrack
