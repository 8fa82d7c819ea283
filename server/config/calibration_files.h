// Calibration files hold measurements. Their models are fitted whenever they are read.
#pragma once

#include "server/config/config.h"

namespace blinktrack {

enum class CalibrationFile : uint8_t { kTilt, kTurn, kDip };

// Its name in the state folder.
std::string NameOf(CalibrationFile file);
std::vector<CalibrationFile> CalibrationFilesOf(const DeviceType& type);

// Replaces the part of `calibration` that the file holds. On an error it changes nothing.
absl::Status ReadCalibration(CalibrationFile file, const ConfigText& text, const DeviceType& type,
                             Calibration& calibration);

std::string TiltFileOf(const std::map<std::string, TiltCurve>& curves);
std::string TurnFileOf(std::span<const Vec2> readings);
std::string DipFileOf(double dip_degrees);

}  // namespace blinktrack
