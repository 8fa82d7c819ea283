#pragma once

#include <mutex>

#include "server/config/calibration_files.h"
#include "server/config/state/state_folder.h"

namespace blinktrack {

// Each wall's and device's calibration: the configuration's, with what was saved at run time over
// it. Any thread may read it without waiting for the disk. One at a time may change it.
class CalibrationStore {
 public:
  struct Entry {
    Calibration calibration;
    Values saved;  // The texts of the files that win over the configuration, by name.
    // Why a saved file is not used. Such a file is never overwritten.
    std::map<CalibrationFile, std::string> problems;
  };

  // The configuration must outlive it.
  CalibrationStore(const Config& config, StateFolder folder);

  // It is empty for what cannot be calibrated.
  std::shared_ptr<const Entry> Of(const std::string& id) const;
  const StateFolder& folder() const { return folder_; }
  // What a person should know at the start: files that are not used, and points that are set aside.
  std::vector<std::string> Warnings() const;

  // Nothing changes unless the content reads back and is on the disk.
  absl::Status Save(const CalibrationTarget& target, CalibrationFile file,
                    const std::string& content);
  // Goes back to the configuration's. The saved files are set aside.
  absl::Status Reset(const CalibrationTarget& target);

 private:
  void Set(const std::string& id, Entry entry);

  StateFolder folder_;
  mutable std::mutex mutex_;
  std::map<std::string, std::shared_ptr<const Entry>> entries_;
};

}  // namespace blinktrack
