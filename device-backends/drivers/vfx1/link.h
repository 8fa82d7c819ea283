#pragma once

#include "device-backends/base/value.h"
#include "device-backends/drivers/vfx1/framer.h"
#include "device-backends/transport/serial_line.h"

namespace blinktrack::vfx1 {

// The conversation with a linkbox, which acknowledges nothing but TEST. It belongs to one thread.
class Link {
 public:
  explicit Link(SerialLine line) : line_(std::move(line)) {}

  // Takes the baud rate, the terminator and the format.
  absl::Status Configure(const Values& settings);

  absl::Status Write(const std::string& command);
  // The same, and then gives the firmware a moment for it.
  absl::Status Send(const std::string& command);
  // Takes what comes next, within this time.
  absl::Status Listen(Duration wait);
  // Goes on listening for all this time.
  absl::Status Pause(Duration length);

  // Whether it names itself within this time.
  absl::StatusOr<bool> Test(Duration timeout);
  // These need the linkbox in poll mode.
  absl::StatusOr<std::optional<Report>> Poll(Part part);
  absl::StatusOr<Bytes> Ask(const std::string& command);

  Duration listened() const { return line_.listened(); }
  // The listening time at a part's last report, if there was any.
  std::optional<Duration> last_heard(Part part) const { return last_heard_.at(part); }

 private:
  void Note(std::span<const Framer::Found> reports);

  SerialLine line_;
  std::string terminator_;
  Framer framer_;
  std::string recent_;  // The last bytes that came.
  std::array<std::optional<Duration>, kParts.size()> last_heard_;
  std::array<std::optional<Report>, kParts.size()> latest_;
};

}  // namespace blinktrack::vfx1
