#include "device-backends/core/jpeg.h"

#include <libyuv/scale.h>
#include <turbojpeg.h>

#include <algorithm>
#include <array>

namespace blinktrack {

JpegDecoder::JpegDecoder() : codec_(tjInitDecompress(), tjDestroy) {}

// Many cameras pad between the markers of every frame, which causes a harmless warning. Truncation
// is also only a warning, but leaves a flat grey that would be detected as light. libjpeg-turbo
// reports only the first warning, so a padded frame must also have its end marker.
bool JpegDecoder::Succeeded(int result, ByteSpan jpeg) const {
  if (result == 0) return true;
  return tjGetErrorCode(codec_.get()) == TJERR_WARNING &&
         std::string_view(tjGetErrorStr2(codec_.get())).find("extraneous") != std::string::npos &&
         HasJpegEnd(jpeg);
}

absl::Status JpegDecoder::Damaged() const {
  return absl::DataLossError(
      fmt::format("it is not a whole JPEG picture: {}.", tjGetErrorStr2(codec_.get())));
}

absl::StatusOr<Image> JpegDecoder::Decode(ByteSpan jpeg, bool colour) {
  int width = 0;
  int height = 0;
  int sampling = 0;
  int space = 0;
  if (!Succeeded(tjDecompressHeader3(codec_.get(), jpeg.data(), jpeg.size(), &width, &height,
                                     &sampling, &space),
                 jpeg))
    return Damaged();
  if (std::min(width, height) < 1 || std::max(width, height) > kMaxImageSide)
    return Invalid("its sides must be 1 to {} pixels.", kMaxImageSide);

  const bool has_colour = space == TJCS_YCbCr && sampling != TJSAMP_GRAY && sampling >= 0;
  if (!colour || !has_colour) {
    planes_.resize(static_cast<size_t>(width) * height);
    if (!Succeeded(tjDecompress2(codec_.get(), jpeg.data(), jpeg.size(), planes_.data(), width, 0,
                                 height, TJPF_GRAY, TJFLAG_LIMITSCANS),
                   jpeg))
      return Damaged();
    return Image{planes_.data(), width, height, width, {}, /*colour_omitted=*/has_colour};
  }

  const int luma_width = tjPlaneWidth(0, width, sampling);
  const int chroma_width = tjPlaneWidth(1, width, sampling);
  const int chroma_height = tjPlaneHeight(1, height, sampling);
  const size_t luma_bytes = static_cast<size_t>(luma_width) * tjPlaneHeight(0, height, sampling);
  const size_t chroma_bytes = static_cast<size_t>(chroma_width) * chroma_height;
  planes_.resize(luma_bytes + 2 * chroma_bytes);
  std::array planes = {planes_.data(), &planes_[luma_bytes], &planes_[luma_bytes + chroma_bytes]};
  if (!Succeeded(tjDecompressToYUVPlanes(codec_.get(), jpeg.data(), jpeg.size(), planes.data(),
                                         width, nullptr, height, TJFLAG_LIMITSCANS),
                 jpeg))
    return Damaged();

  Image image = {planes[0], width, height, luma_width, {planes[1], planes[2], chroma_width}};
  if (sampling == TJSAMP_422) {
    image.chroma.stride *= 2;  // Every other row makes it 4:2:0, with no copy.
  } else if (sampling != TJSAMP_420) {
    const int half_width = ChromaSize(width);
    const size_t half_bytes = static_cast<size_t>(half_width) * ChromaSize(height);
    halved_chroma_.resize(2 * half_bytes);
    for (const size_t plane : {0, 1}) {
      libyuv::ScalePlane(planes.at(plane + 1), chroma_width, chroma_width, chroma_height,
                         &halved_chroma_[plane * half_bytes], half_width, half_width,
                         ChromaSize(height), libyuv::kFilterBox);
    }
    image.chroma = {halved_chroma_.data(), &halved_chroma_[half_bytes], half_width};
  }
  return image;
}

Bytes EncodeJpeg(const Image& image, int quality) {
  const std::unique_ptr<void, int (*)(void*)> codec(tjInitCompress(), tjDestroy);
  const int sampling = image.has_colour() ? TJSAMP_420 : TJSAMP_GRAY;
  std::array planes = {image.pixels, image.chroma.cb, image.chroma.cr};
  const std::array strides = {image.stride, image.chroma.stride, image.chroma.stride};
  auto size = tjBufSize(image.width, image.height, sampling);
  Bytes jpeg(size);
  uint8_t* out = jpeg.data();
  tjCompressFromYUVPlanes(codec.get(), planes.data(), image.width, strides.data(), image.height,
                          sampling, &out, &size, quality, TJFLAG_NOREALLOC);
  jpeg.resize(size);
  return jpeg;
}

}  // namespace blinktrack
