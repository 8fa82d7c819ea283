// Holds each wall's and device's calibration: the configured one, overridden by files saved at run
// time. Any thread may read it without waiting for the disk. One thread at a time may change it.
#pragma once

#include <mutex>

#include "server/config/calibration_files.h"
#include "server/config/state/state_folder.h"

namespace blinktrack {

class CalibrationStore {
 public:
  struct Entry {
    Calibration calibration;
    Values saved;  // Contents of the saved files that override the configuration, by file name.
    // Why a saved file is not used. Such a file is never overwritten.
    std::map<CalibrationFile, std::string> problems;
  };

  // The configuration must outlive it.
  CalibrationStore(const Config& config, StateFolder folder);

  // Returns an empty entry for an ID that cannot be calibrated.
  std::shared_ptr<const Entry> Of(const std::string& id) const;
  const StateFolder& folder() const { return folder_; }
  // Start-up warnings: unusable files, and calibration rows and points that are ignored.
  std::vector<std::string> Warnings() const;

  // Changes nothing unless the content parses and is written to disk.
  absl::Status Save(const CalibrationTarget& target, CalibrationFile file,
                    const std::string& content);
  // Restores the configured calibration. The saved files are kept under backup names.
  absl::Status Reset(const CalibrationTarget& target);

 private:
  void Set(const std::string& id, Entry entry);

  StateFolder folder_;
  mutable std::mutex mutex_;
  std::map<std::string, std::shared_ptr<const Entry>> entries_;
};

}  // namespace blinktrack
