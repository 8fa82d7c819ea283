#include "device-backends/v4l2/greyscale.h"

#include <turbojpeg.h>

#include <algorithm>

namespace blinktrack::v4l2 {

Greyscale::Greyscale() : jpeg_(tjInitDecompress(), tjDestroy) {}

Image Greyscale::Of(ByteSpan bytes, const VideoFormat& format) {
  if (format.pixels == "MJPG") return OfJpeg(bytes, format);
  const int row_bytes = format.pixels == "YUYV" ? 2 * format.width : format.width;
  const Image whole = {bytes.data(), format.width, format.height,
                       std::max(format.stride, row_bytes)};
  if (std::ssize(bytes) < ptrdiff_t{whole.stride} * (whole.height - 1) + row_bytes) return {};
  if (format.pixels == "GREY") return whole;
  pixels_.resize(size_t{1} * format.width * format.height);
  for (int y = 0; y < whole.height; ++y) {
    const uint8_t* from = whole.row(y);
    uint8_t* to = &pixels_[size_t{1} * y * whole.width];
    for (ptrdiff_t x = 0; x < whole.width; ++x) to[x] = from[2 * x];
  }
  return {pixels_.data(), format.width, format.height, format.width};
}

Image Greyscale::OfJpeg(ByteSpan bytes, const VideoFormat& format) {
  int width = 0;
  int height = 0;
  int sampling = 0;
  int colours = 0;
  // Many cameras pad between the markers of every frame, which is only a warning. An early end is
  // one too, but leaves the rest of the picture a flat grey that would pass for light.
  const auto harmless = [this](int result) {
    return result == 0 || (tjGetErrorCode(jpeg_.get()) == TJERR_WARNING &&
                           std::string_view(tjGetErrorStr2(jpeg_.get())).find("extraneous") !=
                               std::string_view::npos);
  };
  if (bytes.empty() || !harmless(tjDecompressHeader3(jpeg_.get(), bytes.data(), bytes.size(),
                                                     &width, &height, &sampling, &colours)))
    return {};
  if (width != format.width || height != format.height) return {};
  pixels_.resize(size_t{1} * width * height);
  if (!harmless(tjDecompress2(jpeg_.get(), bytes.data(), bytes.size(), pixels_.data(), width, 0,
                              height, TJPF_GRAY, TJFLAG_LIMITSCANS)))
    return {};
  return {pixels_.data(), width, height, width};
}

}  // namespace blinktrack::v4l2
