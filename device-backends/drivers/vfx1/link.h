// Sends commands to a VFX1 linkbox, which acknowledges only TEST, and reads its output. Only the
// driver's thread may call it.
#pragma once

#include "device-backends/base/value.h"
#include "device-backends/drivers/vfx1/framer.h"
#include "device-backends/transport/serial_line.h"

namespace blinktrack::vfx1 {

class Link {
 public:
  explicit Link(SerialLine line) : line_(std::move(line)) {}

  // Applies the baud rate, the terminator and the format.
  absl::Status Configure(const Values& settings);

  absl::Status Write(const std::string& command);
  // Writes a command, and gives the firmware time to process it.
  absl::Status Send(const std::string& command);
  // Reads the port once, waiting at most `wait`.
  absl::Status Listen(Duration wait);
  // Keeps reading the port for `length`.
  absl::Status Pause(Duration length);

  // Whether the linkbox answers TEST with its banner in time.
  absl::StatusOr<bool> Test(Duration timeout);
  // These need the linkbox in poll mode.
  absl::StatusOr<std::optional<Report>> Poll(Part part);
  absl::StatusOr<Bytes> Query(const std::string& command);

  Duration listen_time() const { return line_.listen_time(); }
  // The listening time at a part's last report, if there was any.
  std::optional<Duration> last_report_at(Part part) const { return last_report_at_.at(part); }

 private:
  void OnReports(std::span<const Framer::Found> reports);

  SerialLine line_;
  std::string terminator_;
  Framer framer_;
  std::string recent_;  // The last bytes that came.
  std::array<std::optional<Duration>, kParts.size()> last_report_at_;
  std::array<std::optional<Report>, kParts.size()> latest_;
};

}  // namespace blinktrack::vfx1
