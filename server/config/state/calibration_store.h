// Holds each wall's and device's calibration: the configured one, overridden by files saved at run
// time. Any thread may read it without waiting for the disk.
#pragma once

#include <mutex>

#include <set>
#include "server/config/calibration_files.h"
#include "server/config/state/state_folder.h"

namespace blinktrack {

class CalibrationStore {
 public:
  struct Entry {
    // Unusable files, and the rows and points that are ignored.
    std::vector<std::string> Warnings() const;

    Calibration calibration;
    Values saved;  // Contents of the saved files that override the configuration, by file name.
    // Why a saved file is not used. Such a file is never overwritten.
    std::map<CalibrationFile, std::string> problems;
  };

  explicit CalibrationStore(StateFolder folder) : folder_(std::move(folder)) {}

  // Reads the saved files of a configuration's walls and devices. Returns the IDs of those whose
  // calibration has changed.
  std::set<std::string> Load(const Config& config);

  // Returns an empty entry for an ID that cannot be calibrated.
  std::shared_ptr<const Entry> Of(const std::string& id) const;
  const StateFolder& folder() const { return folder_; }

  // Changes nothing unless the content parses and is written to disk.
  absl::Status Save(const CalibrationTarget& target, CalibrationFile file,
                    const std::string& content);
  // Restores the configured calibration, or only one file of it. The saved files are kept under
  // backup names.
  absl::Status Reset(const CalibrationTarget& target, std::optional<CalibrationFile> only = {});

 private:
  Entry Read(const CalibrationTarget& target) const;
  void Set(const std::string& id, Entry entry);

  StateFolder folder_;
  std::mutex change_mutex_;  // Held through a change, and so while waiting for the disk.
  mutable std::mutex mutex_;
  std::map<std::string, std::shared_ptr<const Entry>> entries_;
};

}  // namespace blinktrack
