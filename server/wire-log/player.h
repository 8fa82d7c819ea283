#pragma once

#include <filesystem>
#include <vector>

#include "server/files/line_reader.h"
#include "server/room/room.h"
#include "server/wire-log/line.h"

namespace blinktrack {

// Feeds a wire log to a room, with the log's own times for a clock.
class LogPlayer {
 public:
  static absl::StatusOr<LogPlayer> Open(const std::filesystem::path& path, const Config& config,
                                        Room& room);

  // Returns false at the end. A bad line gives an error with its place, and changes nothing.
  absl::StatusOr<bool> PlayLine();

 private:
  LogPlayer(LineReader reader, std::filesystem::path folder, const Config& config, Room& room);

  absl::Status Play(std::string_view text);
  absl::StatusOr<size_t> DeviceOf(const LogLine& line) const;
  absl::Status ChangeSettings(size_t device, const std::string& json);

  LineReader reader_;
  std::filesystem::path folder_;
  Bytes pixels_;
  const Config* config_;
  Room* room_;
  std::vector<Values> settings_;  // By device.
  Time time_;                     // A line without a time has that of the line before.
};

}  // namespace blinktrack
