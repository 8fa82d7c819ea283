// Lists the hardware that is plugged in, from /sys. Nothing is written to any device.
#pragma once

#include <string>
#include <vector>

#include "device-backends/core/device.h"
#include "device-backends/transport/usb_id.h"

namespace blinktrack {

// The texts are printable ASCII, and empty if they are unknown.
struct AttachedDevice {
  std::string name;
  std::string serial;  // A FireWire camera's is its GUID.
  std::string usb_port;
  // Its node's paths, with the one that best survives replugging first.
  std::vector<std::string> paths;
  std::string problem;  // Why the node cannot be opened, with the remedy.

  FoundDevice Found(Values keys, Values settings = {}) const;
};

// Leaves out the nodes that give no pictures, such as a webcam's second one.
std::vector<AttachedDevice> AttachedCameras();
std::vector<AttachedDevice> AttachedUsbDevices(UsbId id);
std::vector<AttachedDevice> AttachedUsb3VisionCameras();
std::vector<AttachedDevice> AttachedHidDevices(UsbId id);
std::vector<AttachedDevice> AttachedFirewireCameras();

// A DeviceType's `discover` for a device with the key `port`: every USB serial port, unconfirmed.
absl::StatusOr<std::vector<FoundDevice>> DiscoverSerialPorts(bool network);

}  // namespace blinktrack
