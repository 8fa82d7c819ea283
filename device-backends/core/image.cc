#include "device-backends/core/image.h"

#include <libyuv/convert.h>
#include <libyuv/convert_argb.h>

namespace blinktrack {

void ImageBuffer::Resize(int width, int height) {
  width_ = width;
  height_ = height;
  bytes_.resize(LumaBytes() + 2 * ChromaBytes());
}

Image ImageBuffer::image() const {
  const uint8_t* cb = bytes_.data() + LumaBytes();
  return {bytes_.data(), width_, height_, width_, {cb, cb + ChromaBytes(), chroma_width()}};
}

void WriteRgb(const Image& image, uint8_t* rgb) {
  const Chroma& chroma = image.chroma;
  const libyuv::YuvConstants& bt601 =
      chroma.limited_range ? libyuv::kYvuI601Constants : libyuv::kYvuJPEGConstants;
  const libyuv::YuvConstants& bt709 =
      chroma.limited_range ? libyuv::kYvuH709Constants : libyuv::kYvuF709Constants;
  // libyuv's RGB24 has blue first. Exchanging the two planes and their constants puts red first.
  libyuv::I420ToRGB24Matrix(image.pixels, image.stride, chroma.cr, chroma.stride, chroma.cb,
                            chroma.stride, rgb, 3 * image.width, chroma.bt709 ? &bt709 : &bt601,
                            image.width, image.height);
}

void ReadRgb(const uint8_t* rgb, ImageBuffer& buffer) {
  const Image image = buffer.image();
  libyuv::RAWToJ420(rgb, 3 * image.width, buffer.luma(), image.stride, buffer.cb(),
                    image.chroma.stride, buffer.cr(), image.chroma.stride, image.width,
                    image.height);
}

}  // namespace blinktrack
