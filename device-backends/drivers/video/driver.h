#pragma once

#include "device-backends/core/device.h"
#include "device-backends/transport/media.h"

namespace blinktrack::video {

using MediaOpener =
    std::function<absl::StatusOr<std::unique_ptr<MediaReader>>(const MediaInterrupt&)>;

struct Input {
  std::string name;  // For the status.
  MediaOpener open;
  bool is_film = false;  // Its frames are played at their own times, and not as they come.
  bool loop = false;
};

// Reads the input on a thread of its own, because FFmpeg cannot resume a read that was interrupted.
// When a stream fails so does the driver, and the server's restart of it reconnects.
std::unique_ptr<Driver> MakeDriver(Input input, const DriverContext& context);

}  // namespace blinktrack::video
