// One line of a wire log: SECONDS DEVICE CHANNEL PAYLOAD. docs/protocols/wire-logs.md has the
// format.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "device-backends/base/status.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

// A log of one device may leave out the device and the channel, and the time too.
struct LogLine {
  std::optional<Time> time;
  std::optional<std::string> device;
  std::optional<Channel> channel;
  Bytes bytes;
  std::string text;           // JSON, or the name of a frame's file.
  std::optional<Time> stamp;  // A frame's `time=`.
};

// Returns nothing for a line that is blank or a comment.
absl::StatusOr<std::optional<LogLine>> ParseLogLine(std::string_view line);

// A recording's first line, with its newline. Only a log with colour frames needs version 2.
std::string LogHeader(bool colour);
// The start of the comment that marks missing records.
inline constexpr std::string_view kLossComment = "# lost ";
// The line must have its time, device and channel.
void AppendLogLine(const LogLine& line, std::string& log);

}  // namespace blinktrack
