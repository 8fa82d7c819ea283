// Converts a frame in one of GenICam's pixel formats to an Image.
#pragma once

#include <string>
#include <vector>

#include "device-backends/transport/genicam.h"

namespace blinktrack::genicam {

// The formats that can be read, the cheapest first.
std::vector<std::string> PixelFormatNames();

class PixelUnpacker {
 public:
  // The image is valid until the next call, and has no pixels if the frame is damaged.
  Image Unpack(const GenicamFrame& frame, std::string_view format);

 private:
  Bytes unpacked_;
  ImageBuffer colour_;
};

}  // namespace blinktrack::genicam
