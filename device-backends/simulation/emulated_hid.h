// An in-process HID transport, which connects a driver to an emulated device.
#pragma once

#include <memory>
#include <optional>

#include "device-backends/transport/hid.h"

namespace blinktrack {

// The device's end of a HID link. Time is an input, so a test can run it at any speed.
class HidPeripheral {
 public:
  virtual ~HidPeripheral() = default;

  // A result of nullopt or false means a USB stall: the device does not support that report.
  virtual std::optional<Bytes> GetFeature(uint8_t id) = 0;
  virtual bool SetFeature(ByteSpan report, Time now) = 0;
  // When the next input report is due, if ever.
  virtual std::optional<Time> NextReport() const = 0;
  // One input report, if one is due by `now`.
  virtual std::optional<Bytes> TakeReport(Time now) = 0;
};

// Opens a link to this peripheral that runs in real time.
HidOpener EmulatedHid(std::shared_ptr<HidPeripheral> peripheral);

}  // namespace blinktrack
