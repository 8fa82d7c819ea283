// Image types for the pipelines: luma at full size, and optionally chroma at half size.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace blinktrack {

// The maximum width and height of a picture, from any source.
inline constexpr int kMaxImageSide = 8192;

// How many colour samples lie along a side of this many pixels.
constexpr int ChromaSize(int pixels) { return (pixels + 1) / 2; }

// The Cb and Cr planes of a Y'CbCr 4:2:0 picture, with one sample for every 2 by 2 pixels.
struct Chroma {
  const uint8_t* cb = nullptr;
  const uint8_t* cr = nullptr;
  int stride = 0;
  bool limited_range = false;  // Black is 16 and white 235, as in most video. Otherwise 0 and 255.
  bool bt709 = false;          // The matrix is that of HD video. Otherwise BT.601, as in JPEG.

  const uint8_t* cb_row(int y) const { return cb + static_cast<ptrdiff_t>(y) * stride; }
  const uint8_t* cr_row(int y) const { return cr + static_cast<ptrdiff_t>(y) * stride; }
};

// An 8-bit picture, which borrows its pixels. Code that needs no colour reads only `pixels`.
struct Image {
  const uint8_t* pixels = nullptr;  // Grey levels, or luma.
  int width = 0;
  int height = 0;
  int stride = 0;  // Bytes from one row to the next.
  Chroma chroma;
  bool colour_omitted = false;  // The camera sent colour, which was not decompressed.

  const uint8_t* row(int y) const { return pixels + static_cast<ptrdiff_t>(y) * stride; }
  bool has_colour() const { return chroma.cb != nullptr; }
};

// Owns the planes of a 4:2:0 picture, contiguous and without padding.
class ImageBuffer {
 public:
  // Allocates only when the picture grows.
  void Resize(int width, int height);

  uint8_t* luma() { return bytes_.data(); }
  uint8_t* cb() { return luma() + LumaBytes(); }
  uint8_t* cr() { return cb() + ChromaBytes(); }
  int chroma_width() const { return ChromaSize(width_); }
  size_t size() const { return bytes_.size(); }

  // In full range, with BT.601. Valid until the next Resize.
  Image image() const;

 private:
  size_t LumaBytes() const { return static_cast<size_t>(width_) * height_; }
  size_t ChromaBytes() const { return static_cast<size_t>(chroma_width()) * ChromaSize(height_); }

  int width_ = 0;
  int height_ = 0;
  std::vector<uint8_t> bytes_;
};

// Converts a colour picture to packed RGB bytes, with no row padding.
void WriteRgb(const Image& image, uint8_t* rgb);
// Converts packed RGB bytes into `buffer`, which must already have the picture's size.
void ReadRgb(const uint8_t* rgb, ImageBuffer& buffer);

}  // namespace blinktrack
