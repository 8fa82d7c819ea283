// Feeds a wire log to a room, with the log's own times for a clock.
#pragma once

#include <filesystem>

#include "server/io/frame_file.h"
#include "server/io/line_reader.h"
#include "server/recording/log_clock.h"
#include "server/recording/log_line.h"
#include "server/room/room.h"

namespace blinktrack {

class LogPlayer {
 public:
  // Paces the lines, for a log that is played in real time.
  class Pacer {
   public:
    virtual ~Pacer() = default;
    // Waits until a line is due, and returns what to add to its times.
    virtual Duration WaitUntilDue(Time logged) = 0;
    virtual void OnSettings(size_t device, const Values& settings) = 0;
  };

  static absl::StatusOr<LogPlayer> Open(const std::filesystem::path& path, const Config& config,
                                        Room& room, Pacer* pacer = nullptr);

  // Plays one line, and returns false at the end. A bad line gives an error with its place, and
  // changes nothing.
  absl::StatusOr<bool> PlayNext();

  // From 0 to 1, unless the log's length is unknown.
  std::optional<double> progress() const { return reader_.progress(); }
  // What was wrong with the log so far.
  std::vector<std::string> Warnings() const;

 private:
  LogPlayer(LineReader reader, std::filesystem::path folder, const Config& config, Room& room,
            Pacer* pacer);

  absl::Status Play(std::string_view text);
  absl::Status PlayRecord(const LogLine& line, size_t device, Channel channel);
  absl::Status PlayCalibration(const std::string& source, const Values& files);
  absl::Status PlayAction(size_t device, const Values& values);
  absl::Status PlaySettings(size_t device, const Values& changes);
  absl::StatusOr<size_t> DeviceOf(const LogLine& line) const;
  // Returns the offset from the log's corrected clock to the room's.
  Duration AdvanceTo(Time time);

  LineReader reader_;
  std::filesystem::path folder_;
  FrameFileReader frames_;
  const Config* config_;
  Room* room_;
  Pacer* pacer_;
  std::vector<Values> settings_;  // By device.
  Time time_;                     // A line without a time has that of the line before.
  LogClock clock_;
  bool streaming_ = false;  // A record has come that is not a retained one.
  uint64_t gaps_ = 0;       // Places where the log says that records are missing.
};

}  // namespace blinktrack
