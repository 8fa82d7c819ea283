#pragma once

#include <mutex>

#include "server/config/calibration_files.h"
#include "server/state/state_folder.h"

namespace blinktrack {

// Each device's calibration: the configuration's, with what was saved at run time over it. Any
// thread may read it without waiting for the disk. One at a time may change it.
class CalibrationStore {
 public:
  struct Entry {
    Calibration calibration;
    std::vector<CalibrationFile> saved;  // These win over the configuration.
    // Why a saved file is not used. Such a file is never overwritten.
    std::map<CalibrationFile, std::string> problems;
  };

  // The configuration must outlive it.
  CalibrationStore(const Config& config, StateFolder folder);

  Entry Of(const std::string& device) const;
  const StateFolder& folder() const { return folder_; }

  // Nothing changes unless the content reads back and is on the disk.
  absl::Status Save(const DeviceConfig& device, CalibrationFile file, const std::string& content);
  // Goes back to the configuration's. The saved files are set aside.
  absl::Status Reset(const DeviceConfig& device);

 private:
  void Set(const std::string& device, Entry entry);

  StateFolder folder_;
  mutable std::mutex mutex_;
  std::map<std::string, Entry> entries_;
};

}  // namespace blinktrack
