#pragma once

#include <memory>
#include <optional>
#include <string>

#include "device-backends/drivers/c120/protocol.h"

namespace blinktrack::c120 {

// Which camera is meant, when there are several.
struct Selector {
  std::optional<int> serial;
  std::optional<std::string> port;
};

// Commands and replies to and from one open camera.
class Link {
 public:
  // Opens the selected camera, and leaves it quiet.
  static absl::StatusOr<Link> Open(UsbBus& bus, const Selector& selector, WireListener& wire);

  absl::Status Send(const Commands& commands);

  UsbConnection& usb() { return *usb_; }
  const std::string& port() const { return port_; }
  // The replies are known only from related cameras, so a C120 that gives none still works.
  const std::optional<Information>& information() const { return information_; }
  const std::optional<CameraStatus>& status() const { return status_; }

 private:
  Link(std::unique_ptr<UsbConnection> usb, std::string port, WireListener& wire);

  static absl::StatusOr<Link> OpenPort(UsbBus& bus, const std::string& port, WireListener& wire);
  absl::Status Query();
  absl::StatusOr<Bytes> ReadReply(Duration timeout);
  absl::StatusOr<Bytes> Ask(Opcode question, ReplyType answer);

  std::unique_ptr<UsbConnection> usb_;
  std::string port_;
  WireListener* wire_;
  std::optional<Information> information_;
  std::optional<CameraStatus> status_;
};

}  // namespace blinktrack::c120
