// Converts pictures to the API's Image message. Declared in sample_messages.h.
#include <algorithm>

#include "server/hub/sample_messages.h"

namespace blinktrack {
namespace {

v1::PixelFormat FormatMessage(PixelFormat format) {
  if (format == PixelFormat::kGrey) return v1::PIXEL_FORMAT_GREY8;
  return format == PixelFormat::kRgb ? v1::PIXEL_FORMAT_RGB8 : v1::PIXEL_FORMAT_CRYCB8;
}

std::string PixelsOf(const RunFrame& frame) {
  const CellGrid& grid = frame.grid;
  std::string pixels(static_cast<size_t>(grid.width) * grid.height, '\0');
  for (const Run& run : frame.runs) {
    const int y = run.row - grid.first_row;
    const int left = std::max(0, (run.first - grid.first_column) / grid.cells_per_pixel);
    const int right =
        std::min(grid.width - 1, (run.last - grid.first_column) / grid.cells_per_pixel);
    if (y >= 0 && y < grid.height && left <= right)
      std::fill_n(&pixels[y * grid.width + left], right - left + 1, '\xff');
  }
  return pixels;
}

std::string PixelsOf(const Image& image, PixelFormat format) {
  const size_t row_bytes = static_cast<size_t>(image.width) * BytesPerPixel(format);
  std::string pixels;
  pixels.reserve(row_bytes * image.height);
  for (int y = 0; y < image.height; ++y) pixels += TextOf({image.row(y), row_bytes});
  return pixels;
}

v1::Image MessageWith(const Picture& picture, PixelFormat format, std::string pixels) {
  v1::Image message;
  ToMessage(picture.header, *message.mutable_header());
  message.set_width(picture.image.width);
  message.set_height(picture.image.height);
  message.set_format(FormatMessage(format));
  message.set_content(std::string(picture.style.content));
  message.set_pixel_aspect(picture.style.pixel_aspect);
  message.set_pixels(std::move(pixels));
  return message;
}

}  // namespace

v1::Image ToMessage(const Picture& picture) {
  const PixelFormat format = picture.style.format;
  return MessageWith(
      picture, format,
      picture.runs != nullptr ? PixelsOf(*picture.runs) : PixelsOf(picture.image, format));
}

v1::Image ToColourMessage(const Picture& picture) {
  std::string rgb(size_t{3} * picture.image.width * picture.image.height, '\0');
  WriteRgb(picture.image, reinterpret_cast<uint8_t*>(rgb.data()));
  return MessageWith(picture, PixelFormat::kRgb, std::move(rgb));
}

}  // namespace blinktrack
