// The driver for video files and network streams.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/transport/media.h"

namespace blinktrack::video {

using MediaOpener =
    std::function<absl::StatusOr<std::unique_ptr<MediaReader>>(const MediaInterrupt&)>;

struct Input {
  std::string name;  // For the status.
  MediaOpener open;
  bool is_film = false;  // Frames are paced by their timestamps, and not passed on as they come.
  bool loop = false;
};

// The driver reads on its own thread, because FFmpeg cannot resume an interrupted read. When a
// stream fails, the driver returns the error, and reconnects when the server restarts it.
std::unique_ptr<Driver> MakeDriver(Input input, const DriverContext& context);

}  // namespace blinktrack::video
