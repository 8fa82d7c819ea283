// Converts a webcam's frames, in any supported pixel format, to Images.
#pragma once

#include <array>

#include "device-backends/core/jpeg.h"
#include "device-backends/transport/uvc.h"

namespace blinktrack::v4l2 {

// The supported formats in order of preference: the cheapest and least lossy first.
inline constexpr std::array kPixelFormats = {"GREY", "YUYV", "UYVY", "NV12", "MJPG"};

class FrameUnpacker {
 public:
  // The image is valid until the next call, and while `bytes` is. A damaged frame gives no pixels.
  // Without `colour`, a JPEG gives only its luma.
  Image Unpack(ByteSpan bytes, const UvcFormat& format, bool colour = true);

 private:
  bool StaysInLimitedRange(const Image& image);

  JpegDecoder jpeg_;
  ImageBuffer buffer_;
  bool seen_full_range_ = false;
  int first_checked_row_ = 0;
};

}  // namespace blinktrack::v4l2
