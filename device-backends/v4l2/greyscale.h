#pragma once

#include <array>
#include <memory>

#include "device-backends/transport/video.h"

namespace blinktrack::v4l2 {

// The formats that can be read, the cheapest and truest first.
inline constexpr std::array kPixelFormats = {"GREY", "YUYV", "MJPG"};

// Takes the brightness out of a camera's frames.
class Greyscale {
 public:
  Greyscale();

  // Valid until the next call, and while the bytes are. A damaged frame gives no pixels.
  Image Of(ByteSpan bytes, const VideoFormat& format);

 private:
  Image OfJpeg(ByteSpan bytes, const VideoFormat& format);

  std::unique_ptr<void, int (*)(void*)> jpeg_;
  Bytes pixels_;
};

}  // namespace blinktrack::v4l2
