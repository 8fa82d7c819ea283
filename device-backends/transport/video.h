// UVC cameras.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "device-backends/core/status.h"
#include "device-backends/core/wire.h"
#include "device-backends/transport/usb_id.h"

namespace blinktrack {

struct VideoFormat {
  std::string pixels;  // A four-character code, such as "GREY" or "YUYV".
  int width = 0;
  int height = 0;
  int stride = 0;  // Bytes from one row to the next. The camera chooses it.
};

struct VideoFrame {
  Time arrival;
  std::optional<Time> stamp;  // When it began to arrive.
  ByteSpan bytes;             // Empty if the transfer was damaged.
};

// One control of a vendor's extension unit.
struct ExtensionControl {
  uint8_t unit;
  uint8_t selector;
};

// An open camera. It belongs to one thread. NotFound from any call means that it was unplugged.
class VideoConnection {
 public:
  virtual ~VideoConnection() = default;

  // Returns the nearest format that the camera has.
  virtual absl::StatusOr<VideoFormat> SetFormat(const VideoFormat& wanted) = 0;
  // Streams until the connection is destroyed.
  virtual absl::Status Start() = 0;
  // The oldest frame that waits, valid until the next call, or nothing by the deadline.
  virtual absl::StatusOr<std::optional<VideoFrame>> NextFrame(Time deadline) = 0;

  virtual absl::Status SetExtension(ExtensionControl control, ByteSpan bytes) = 0;
  virtual absl::StatusOr<Bytes> GetExtension(ExtensionControl control, size_t size) = 0;
};

using VideoOpener = std::function<absl::StatusOr<std::unique_ptr<VideoConnection>>()>;

// These open a camera through V4L2: the one at a path such as /dev/video0, or the only one with a
// USB ID.
VideoOpener SystemVideo(std::string path);
VideoOpener SystemVideo(UsbId id);

}  // namespace blinktrack
