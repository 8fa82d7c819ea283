#pragma once

#include <memory>
#include <optional>

#include "device-backends/transport/uvc.h"

namespace blinktrack {

// The camera's end of a UVC link. Time is an input, so a test can run it at any speed.
class VideoPeripheral {
 public:
  virtual ~VideoPeripheral() = default;

  // These two return the nearest that it has.
  virtual VideoFormat SetFormat(const VideoFormat& wanted) = 0;
  virtual std::optional<double> SetFrameRate(double /*rate_hz*/) { return std::nullopt; }
  virtual void SetStreaming(bool streaming, Time now) = 0;
  // When to look for a frame next.
  virtual Time NextFrame(Time now) const = 0;
  // A frame, valid until the next call, if one is complete by `now`.
  virtual std::optional<VideoFrame> TakeFrame(Time now) = 0;

  virtual std::vector<VideoControl> controls() const { return {}; }
  virtual std::optional<int> GetControl(uint32_t /*id*/) const { return std::nullopt; }
  // Returns 0 or an errno.
  virtual int SetControl(uint32_t /*id*/, int /*value*/) { return EINVAL; }

  // False, or nothing, is a stall.
  virtual bool SetExtension(ExtensionControl /*control*/, ByteSpan /*bytes*/) { return false; }
  virtual std::optional<Bytes> GetExtension(ExtensionControl /*control*/) { return std::nullopt; }
};

// Opens a link to this peripheral that runs in real time.
VideoOpener EmulatedVideo(std::shared_ptr<VideoPeripheral> peripheral);

}  // namespace blinktrack
