// An in-process UVC transport, which connects a driver to an emulated camera.
#pragma once

#include <memory>
#include <optional>

#include "device-backends/transport/uvc.h"

namespace blinktrack {

// The camera's end of a UVC link. Time is an input, so a test can run it at any speed.
class UvcPeripheral {
 public:
  virtual ~UvcPeripheral() = default;

  // Both return the nearest value that the camera supports.
  virtual UvcFormat SetFormat(const UvcFormat& wanted) = 0;
  virtual std::optional<double> SetFrameRate(double /*rate_hz*/) { return std::nullopt; }
  // Whether the bus can carry the format in force.
  virtual bool HasBandwidth() const { return true; }
  virtual void SetStreaming(bool streaming, Time now) = 0;
  // When to look for a frame next.
  virtual Time NextFrame(Time now) const = 0;
  // A frame, valid until the next call, if one is complete by `now`.
  virtual std::optional<UvcFrame> TakeFrame(Time now) = 0;

  virtual std::vector<UvcControl> controls() const { return {}; }
  virtual std::optional<int> GetControl(uint32_t /*id*/) const { return std::nullopt; }
  // Returns 0 or an errno.
  virtual int SetControl(uint32_t /*id*/, int /*value*/) { return EINVAL; }

  // A result of false or nullopt means a USB stall.
  virtual bool SetExtension(ExtensionControl /*control*/, ByteSpan /*bytes*/) { return false; }
  virtual std::optional<Bytes> GetExtension(ExtensionControl /*control*/) { return std::nullopt; }
};

// Opens a link to this peripheral that runs in real time.
UvcOpener EmulatedUvc(std::shared_ptr<UvcPeripheral> peripheral);

}  // namespace blinktrack
