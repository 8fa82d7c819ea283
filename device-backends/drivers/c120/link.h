// Finds and opens one C120, and exchanges commands and replies with it.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "device-backends/drivers/c120/protocol.h"

namespace blinktrack::c120 {

// Selects one camera among several.
struct Selector {
  std::optional<int> serial;
  std::optional<std::string> port;
};

class Link {
 public:
  // Opens the selected camera, and leaves its video off.
  static absl::StatusOr<Link> Open(UsbBus& bus, const Selector& selector, WireListener& wire);

  absl::Status Send(const Commands& commands);

  UsbConnection& usb() { return *usb_; }
  const std::string& port() const { return port_; }
  // These replies are known only from related cameras, so a C120 that sends none is still used.
  const std::optional<Information>& information() const { return information_; }
  const std::optional<CameraStatus>& status() const { return status_; }

 private:
  Link(std::unique_ptr<UsbConnection> usb, std::string port, WireListener& wire);

  static absl::StatusOr<Link> OpenPort(UsbBus& bus, const std::string& port, WireListener& wire);
  absl::Status Query();
  absl::StatusOr<Bytes> ReadReply(Duration timeout);
  absl::StatusOr<Bytes> Request(Opcode opcode, ReplyType reply_type);

  std::unique_ptr<UsbConnection> usb_;
  std::string port_;
  WireListener* wire_;
  std::optional<Information> information_;
  std::optional<CameraStatus> status_;
};

}  // namespace blinktrack::c120
