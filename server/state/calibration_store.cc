#include "server/state/calibration_store.h"

#include <algorithm>

namespace blinktrack {

CalibrationStore::CalibrationStore(const Config& config, StateFolder folder)
    : folder_(std::move(folder)) {
  for (const DeviceConfig& device : config.devices) {
    Entry& entry = entries_[device.id] = {device.calibration};
    for (const CalibrationFile file : CalibrationFilesOf(*device.type)) {
      const absl::StatusOr<std::optional<ConfigText>> read = folder_.Read(device.id, NameOf(file));
      const std::optional<ConfigText> text = read.value_or(std::nullopt);
      const absl::Status status =
          text ? ReadCalibration(file, *text, *device.type, entry.calibration) : read.status();
      if (!status.ok())
        entry.problems[file] = "a saved calibration is kept but not used: " + MessageOf(status);
      if (status.ok() && text) entry.saved.push_back(file);
    }
  }
}

CalibrationStore::Entry CalibrationStore::Of(const std::string& device) const {
  const std::scoped_lock lock(mutex_);
  return entries_.at(device);
}

absl::Status CalibrationStore::Save(const DeviceConfig& device, CalibrationFile file,
                                    const std::string& content) {
  Entry entry = Of(device.id);
  RETURN_IF_ERROR(ReadCalibration(file, {NameOf(file), content}, *device.type, entry.calibration));
  if (entry.problems.erase(file) > 0) RETURN_IF_ERROR(folder_.SetAside(device.id, NameOf(file)));
  RETURN_IF_ERROR(folder_.Write(device.id, NameOf(file), content));
  if (std::ranges::count(entry.saved, file) == 0) entry.saved.push_back(file);
  Set(device.id, std::move(entry));
  return absl::OkStatus();
}

absl::Status CalibrationStore::Reset(const DeviceConfig& device) {
  for (const CalibrationFile file : CalibrationFilesOf(*device.type))
    RETURN_IF_ERROR(folder_.SetAside(device.id, NameOf(file)));
  Set(device.id, {device.calibration});
  return absl::OkStatus();
}

void CalibrationStore::Set(const std::string& device, Entry entry) {
  const std::scoped_lock lock(mutex_);
  entries_[device] = std::move(entry);
}

}  // namespace blinktrack
