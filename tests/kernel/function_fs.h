// The device's side of one USB interface, through Linux's FunctionFS.
#pragma once

#include <linux/usb/functionfs.h>

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "device-backends/core/wire.h"
#include "server/io/unique_fd.h"

namespace blinktrack::test {

class FunctionFs {
 public:
  // Takes a request and the data that came with it. Returns the answer's data, or nothing to stall.
  using ControlHandler = std::function<std::optional<Bytes>(const usb_ctrlrequest&, ByteSpan)>;

  struct Endpoint {
    uint8_t direction;  // USB_DIR_IN or USB_DIR_OUT.
    uint8_t type;       // USB_ENDPOINT_XFER_BULK or USB_ENDPOINT_XFER_INT.
  };

  // `folder` is a mounted FunctionFS. The gadget can be bound once this returns.
  FunctionFs(const std::filesystem::path& folder, uint8_t interface_class,
             const Bytes& class_descriptor, const std::vector<Endpoint>& endpoints);

  // Answers control requests, and never returns.
  [[noreturn]] void Serve(const ControlHandler& handler) const;

  // Waits for the host to configure the device. The controller, not the function, assigns
  // addresses.
  std::map<uint8_t, int> FilesByAddress() const;

 private:
  UniqueFd control_;
  std::vector<UniqueFd> endpoints_;
};

}  // namespace blinktrack::test
