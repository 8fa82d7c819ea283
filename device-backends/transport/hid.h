// The transport interface for USB HID devices. Every report has its ID as its first byte.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "device-backends/base/status.h"
#include "device-backends/core/wire.h"
#include "device-backends/transport/usb_id.h"

namespace blinktrack {

// An open device. It belongs to one thread. NotFound from any call means that it was unplugged.
class HidConnection {
 public:
  virtual ~HidConnection() = default;

  virtual std::string serial() const = 0;
  virtual absl::StatusOr<Bytes> GetFeature(uint8_t id, size_t size) = 0;
  virtual absl::Status SetFeature(ByteSpan report) = 0;
  // The next input report, valid until the next call, or no bytes by the deadline.
  virtual absl::StatusOr<ByteSpan> Read(Time deadline) = 0;
};

using HidOpener = std::function<absl::StatusOr<std::unique_ptr<HidConnection>>()>;

// Opens the device with this ID through hidapi. If there are several, `serial` must select one.
HidOpener SystemHid(UsbId id, std::optional<std::string> serial);

}  // namespace blinktrack
