#pragma once

#include <memory>
#include <optional>

#include "device-backends/transport/video.h"

namespace blinktrack {

// The camera's end of a UVC link. Time is an input, so a test can run it at any speed.
class VideoPeripheral {
 public:
  virtual ~VideoPeripheral() = default;

  virtual VideoFormat format() const = 0;
  virtual void SetStreaming(bool streaming, Time now) = 0;
  // When to look for a frame next.
  virtual Time NextFrame(Time now) const = 0;
  // A frame, valid until the next call, if one is complete by `now`.
  virtual std::optional<VideoFrame> TakeFrame(Time now) = 0;

  // False, or nothing, is a stall.
  virtual bool SetExtension(ExtensionControl control, ByteSpan bytes) = 0;
  virtual std::optional<Bytes> GetExtension(ExtensionControl control) = 0;
};

// Opens a link to this peripheral that runs in real time.
VideoOpener EmulatedVideo(std::shared_ptr<VideoPeripheral> peripheral);

}  // namespace blinktrack
