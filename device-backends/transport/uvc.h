// The transport interface for UVC (USB Video Class) cameras.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include <map>
#include <vector>
#include "device-backends/base/status.h"
#include "device-backends/core/wire.h"
#include "device-backends/transport/usb_id.h"

namespace blinktrack {

struct UvcFormat {
  std::string pixels;  // A four-character code, such as "GREY" or "YUYV".
  int width = 0;
  int height = 0;
  int stride = 0;  // Bytes from one row to the next. The camera chooses it.
};

struct UvcFrame {
  Time arrival;
  std::optional<Time> stamp;  // When the frame began to arrive.
  ByteSpan bytes;             // Empty if the transfer was damaged.
  uint64_t skipped = 0;       // Frames that NewestFrame passed over, or that found the queue full.
};

// A control, as the camera describes it.
struct UvcControl {
  uint32_t id = 0;
  std::string label;
  bool flag = false;
  int min = 0;
  int max = 0;
  std::map<int, std::string> menu;
};

// One control of a vendor's extension unit.
struct ExtensionControl {
  uint8_t unit;
  uint8_t selector;
};

// An open camera. It belongs to one thread. NotFound from any call means that it was unplugged.
class UvcConnection {
 public:
  virtual ~UvcConnection() = default;

  // Returns the nearest format that the camera has.
  virtual absl::StatusOr<UvcFormat> SetFormat(const UvcFormat& wanted) = 0;
  // Returns the nearest rate that the format has, or nothing if the camera does not say.
  virtual std::optional<double> SetFrameRate(double rate_hz) = 0;
  // ResourceExhausted means that the bus has no bandwidth left.
  virtual absl::Status Start() = 0;
  // Safe to call at any time. The format and the rate can be set only while the camera is stopped.
  virtual void Stop() = 0;
  // The oldest queued frame, valid until the next call, or nothing by the deadline.
  virtual absl::StatusOr<std::optional<UvcFrame>> NextFrame(Time deadline) = 0;
  // The same for the newest queued frame. Any older ones are dropped.
  virtual absl::StatusOr<std::optional<UvcFrame>> NewestFrame(Time deadline) = 0;

  // Lists the integer, boolean and menu controls that can be both read and written.
  virtual std::vector<UvcControl> ListControls() = 0;
  virtual absl::StatusOr<int> GetControl(uint32_t id) = 0;
  virtual absl::Status SetControl(uint32_t id, int value) = 0;

  virtual absl::Status SetExtension(ExtensionControl control, ByteSpan bytes) = 0;
  virtual absl::StatusOr<Bytes> GetExtension(ExtensionControl control, size_t size) = 0;
};

// Converts an errno from setting a control to a status.
absl::Status ControlError(int error);

using UvcOpener = std::function<absl::StatusOr<std::unique_ptr<UvcConnection>>()>;

// These open a camera through V4L2: the one at a path such as /dev/video0, or the only one with a
// USB ID.
UvcOpener SystemUvc(std::string path);
UvcOpener SystemUvc(UsbId id);

}  // namespace blinktrack
