// Calibration files hold measurements. Their models are fitted whenever they are read.
#pragma once

#include "server/config/config.h"

namespace blinktrack {

enum class CalibrationFile : uint8_t { kTilt, kTurn, kDip, kWall };

// Its name in the state folder.
std::string NameOf(CalibrationFile file);

// A device or a wall, as something to calibrate. Exactly one is set, and must outlive it.
struct CalibrationTarget {
  const DeviceConfig* device = nullptr;
  const WallConfig* wall = nullptr;

  const std::string& id() const { return wall != nullptr ? wall->id : device->id; }
  const Calibration& configured() const {
    return wall != nullptr ? wall->calibration : device->calibration;
  }
  // None, if it cannot be calibrated.
  std::vector<CalibrationFile> files() const;

  // Replaces the part of `calibration` that the file holds. On an error it changes nothing.
  absl::Status Read(CalibrationFile file, const ConfigText& text, Calibration& calibration) const;
};

// Those that can be calibrated.
std::vector<CalibrationTarget> CalibrationTargetsOf(const Config& config);

void AddToWallFile(const std::string& camera, int width, int height,
                   std::span<const CalibrationPoint> points, std::string& text);
std::string TiltFileOf(const std::map<std::string, TiltCurve>& curves);
std::string TurnFileOf(std::span<const Vec2> readings);
std::string DipFileOf(double dip_degrees);

}  // namespace blinktrack
