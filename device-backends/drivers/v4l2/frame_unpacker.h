#pragma once

#include <array>

#include "device-backends/core/jpeg.h"
#include "device-backends/transport/uvc.h"

namespace blinktrack::v4l2 {

// The formats that can be read, the cheapest and truest first.
inline constexpr std::array kPixelFormats = {"GREY", "YUYV", "UYVY", "NV12", "MJPG"};

// Makes an Image of a frame in any of those formats.
class FrameUnpacker {
 public:
  // Valid until the next call, and while the bytes are. A damaged frame gives no pixels.
  Image Unpack(ByteSpan bytes, const UvcFormat& format);

 private:
  bool StaysInLimitedRange(const Image& image);

  JpegDecoder jpeg_;
  ImageBuffer buffer_;
  bool seen_full_range_ = false;
  int first_checked_row_ = 0;
};

}  // namespace blinktrack::v4l2
