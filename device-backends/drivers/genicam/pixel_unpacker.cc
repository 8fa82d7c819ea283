#include "device-backends/drivers/genicam/pixel_unpacker.h"

#include <algorithm>
#include <array>

namespace blinktrack::genicam {
namespace {

struct FormatLayout {
  std::string_view name;
  int bytes = 1;        // For each pixel.
  int bits = 8;         // In a little-endian word, if there are two bytes.
  int red_corner = -1;  // For a Bayer mosaic: the red pixel's place in a 2 by 2 cell, row by row.
};

constexpr std::array<FormatLayout, 10> kLayouts = {{
    {"Mono8"},
    {"BayerRG8", 1, 8, 0},
    {"BayerGR8", 1, 8, 1},
    {"BayerGB8", 1, 8, 2},
    {"BayerBG8", 1, 8, 3},
    {"Mono10", 2, 10},
    {"Mono12", 2, 12},
    {"Mono16", 2, 16},
    {"RGB8", 3},
    {"RGB8Packed", 3},
}};

// Each pixel takes its colours from the 2 by 2 pixels of which it is the top left.
void Demosaic(const Image& mosaic, int red_corner, uint8_t* rgb) {
  for (int y = 0; y < mosaic.height; ++y) {
    const int top = std::min(y, mosaic.height - 2);
    const int red_below = (top ^ red_corner >> 1) & 1;
    const uint8_t* reds = mosaic.row(top + red_below);
    const uint8_t* blues = mosaic.row(top + 1 - red_below);
    for (int x = 0; x < mosaic.width; ++x) {
      const int left = std::min(x, mosaic.width - 2);
      const int red_x = left + ((left ^ red_corner) & 1);
      const int blue_x = 2 * left + 1 - red_x;
      *rgb++ = reds[red_x];
      *rgb++ = (reds[blue_x] + blues[red_x]) / 2;
      *rgb++ = blues[blue_x];
    }
  }
}

}  // namespace

std::vector<std::string> PixelFormatNames() {
  std::vector<std::string> names(kLayouts.size());
  std::ranges::transform(kLayouts, names.begin(), &FormatLayout::name);
  return names;
}

Image PixelUnpacker::Unpack(const GenicamFrame& frame, std::string_view format) {
  const auto* layout = std::ranges::find(kLayouts, format, &FormatLayout::name);
  const int width = frame.width;
  const int height = frame.height;
  if (layout == kLayouts.end() || std::min(width, height) < 2 || frame.row_padding < 0 ||
      std::max({width, height, frame.row_padding}) > kMaxImageSide)
    return {};
  const Image raw = {frame.bytes.data(), width, height, width * layout->bytes + frame.row_padding};
  if (frame.bytes.size() < size_t{1} * raw.stride * height) return {};
  if (format == "Mono8") return raw;

  unpacked_.resize(size_t{layout->bytes == 2 ? 1U : 3U} * width * height);
  uint8_t* out = unpacked_.data();
  if (layout->bytes == 2) {
    for (int y = 0; y < height; ++y) {
      for (const uint8_t* in = raw.row(y); in < raw.row(y) + ptrdiff_t{2} * width; in += 2)
        *out++ = std::min(255, (in[0] | in[1] << 8) >> (layout->bits - 8));
    }
    return {unpacked_.data(), width, height, width};
  }
  if (layout->red_corner >= 0) {
    Demosaic(raw, layout->red_corner, out);
  } else {
    for (int y = 0; y < height; ++y) out = std::copy_n(raw.row(y), 3 * width, out);
  }
  colour_.Resize(width, height);
  ReadRgb(unpacked_.data(), colour_);
  return colour_.image();
}

}  // namespace blinktrack::genicam
