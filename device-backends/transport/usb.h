// The transport interface for USB bulk transfers. A bus and its connections belong to one thread.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "device-backends/base/status.h"
#include "device-backends/core/wire.h"
#include "device-backends/transport/usb_id.h"

namespace blinktrack {

struct UsbTransfer {
  Time arrival;
  ByteSpan bytes;
};

// A device whose first interface is claimed. NotFound from any call means it was unplugged.
class UsbConnection {
 public:
  virtual ~UsbConnection() = default;

  virtual absl::Status Write(uint8_t endpoint, ByteSpan bytes) = 0;
  // One transfer, or no bytes if none comes in time.
  virtual absl::StatusOr<Bytes> Read(uint8_t endpoint, Duration timeout) = 0;

  // Keeps several reads in flight, so that the device never waits for the host.
  virtual absl::Status StartStream(uint8_t endpoint) = 0;
  // The oldest finished read, valid until the next call, or nothing by the deadline.
  virtual absl::StatusOr<std::optional<UsbTransfer>> NextTransfer(Time deadline) = 0;
  // Cancels the reads in flight, and drops the finished ones that have not been fetched.
  virtual void StopStream() = 0;
};

class UsbBus {
 public:
  virtual ~UsbBus() = default;

  // The ports that have such a device, named as in /sys/bus/usb/devices: "1-4.2".
  virtual absl::StatusOr<std::vector<std::string>> Find(UsbId id) = 0;
  // Opens a port from the latest Find. AlreadyExists means that someone else has claimed it.
  virtual absl::StatusOr<std::unique_ptr<UsbConnection>> Open(const std::string& port) = 0;
};

// The machine's own buses, through libusb.
std::unique_ptr<UsbBus> SystemUsbBus();

}  // namespace blinktrack
