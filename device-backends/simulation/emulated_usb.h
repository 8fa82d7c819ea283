// An in-process USB bus, which connects a driver to emulated devices.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "device-backends/transport/usb.h"

namespace blinktrack {

// The device's end of a USB cable. Time is an input, so a test can run it at any speed.
class UsbPeripheral {
 public:
  virtual ~UsbPeripheral() = default;

  virtual UsbId id() const = 0;
  virtual void Receive(uint8_t endpoint, ByteSpan bytes, Time now) = 0;
  // When the endpoint will next have something to send, if ever.
  virtual std::optional<Time> NextSend(uint8_t endpoint) const = 0;
  // One transfer, if one is due by `now`.
  virtual std::optional<Bytes> Send(uint8_t endpoint, Time now) = 0;
};

// A bus with these peripherals at these ports, running in real time.
std::unique_ptr<UsbBus> EmulatedUsbBus(std::map<std::string, std::shared_ptr<UsbPeripheral>> ports);

}  // namespace blinktrack
