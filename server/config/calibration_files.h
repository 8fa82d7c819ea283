// Reads and writes calibration files. They hold measurements, to which a model is fitted at each
// read.
#pragma once

#include "server/config/section.h"

namespace blinktrack {

// The file's name in the state folder.
std::string NameOf(CalibrationFile file);
// Whether a text under this key of a section is the path of a calibration file.
bool IsCalibrationKey(std::string_view key);

// A device or a stage to calibrate. Exactly one pointer is set, and its object must outlive this.
struct CalibrationTarget {
  const DeviceConfig* device = nullptr;
  const StageConfig* stage = nullptr;

  const std::string& id() const { return stage != nullptr ? stage->id : device->id; }
  const Calibration& configured() const {
    return stage != nullptr ? stage->calibration : device->calibration;
  }
  // Empty if the target cannot be calibrated.
  std::vector<CalibrationFile> files() const;
  bool Has(CalibrationFile file) const { return std::ranges::count(files(), file) > 0; }

  // Replaces the part of `calibration` that the file holds. On an error it changes nothing.
  absl::Status Read(CalibrationFile file, const ConfigText& text, Calibration& calibration) const;
  // Reads the files that the keys of the target's section name.
  absl::Status ReadKeys(const Section& section, Calibration& calibration) const;
};

// The stages and devices that can be calibrated.
std::vector<CalibrationTarget> CalibrationTargetsOf(const Config& config);

void AddToWallFile(const std::string& camera, int width, int height,
                   std::span<const CalibrationPoint> points, std::string& text);
std::string TiltFileOf(const std::map<std::string, TiltCurve>& curves);
std::string TurnFileOf(std::span<const Vec2> readings);
std::string DipFileOf(double dip_degrees);

}  // namespace blinktrack
