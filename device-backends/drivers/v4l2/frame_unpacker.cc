#include "device-backends/drivers/v4l2/frame_unpacker.h"

#include <libyuv/convert.h>
#include <libyuv/planar_functions.h>

#include <algorithm>

namespace blinktrack::v4l2 {
namespace {

// Luma beyond these, which are a little outside 16 to 235, shows that a camera uses the full range.
constexpr int kMinLimitedLuma = 8;
constexpr int kMaxLimitedLuma = 243;
constexpr int kCheckedRowSpacing = 16;

}  // namespace

Image FrameUnpacker::Unpack(ByteSpan bytes, const UvcFormat& format, bool colour) {
  const int width = format.width;
  const int height = format.height;
  if (format.pixels == "MJPG") {
    const Image image = jpeg_.Decode(bytes, colour).value_or(Image());
    return image.width == width && image.height == height ? image : Image();
  }
  const bool grey = format.pixels == "GREY";
  const bool planar = format.pixels == "NV12";
  const int row_bytes = grey ? width : (planar ? 2 : 4) * ChromaSize(width);
  const int stride = std::max(format.stride, row_bytes);
  const int rows = planar ? height + ChromaSize(height) : height;
  if (std::ssize(bytes) < ptrdiff_t{stride} * (rows - 1) + row_bytes) return {};
  if (grey) return {bytes.data(), width, height, stride};

  buffer_.Resize(width, height);
  Image image = buffer_.image();
  const int half = buffer_.chroma_width();
  if (planar) {
    image.pixels = bytes.data();
    image.stride = stride;
    libyuv::SplitUVPlane(image.row(height), stride, buffer_.cb(), half, buffer_.cr(), half, half,
                         ChromaSize(height));
  } else {
    const auto unpack = format.pixels == "YUYV" ? libyuv::YUY2ToI420 : libyuv::UYVYToI420;
    unpack(bytes.data(), stride, buffer_.luma(), width, buffer_.cb(), half, buffer_.cr(), half,
           width, height);
  }
  image.chroma.limited_range = StaysInLimitedRange(image);
  return image;
}

// UVC specifies limited range and the kernel reports it, but many webcams send the full range. The
// range is therefore detected from the luma, in a different subset of the rows for each frame.
bool FrameUnpacker::StaysInLimitedRange(const Image& image) {
  first_checked_row_ = (first_checked_row_ + 1) % kCheckedRowSpacing;
  for (int y = first_checked_row_; y < image.height && !seen_full_range_; y += kCheckedRowSpacing) {
    seen_full_range_ = std::any_of(image.row(y), image.row(y) + image.width, [](int luma) {
      return luma < kMinLimitedLuma || luma > kMaxLimitedLuma;
    });
  }
  return !seen_full_range_;
}

}  // namespace blinktrack::v4l2
