#include "device-backends/transport/ffmpeg/frame_converter.h"

#include <libyuv/rotate.h>

#include <algorithm>
#include <cmath>

namespace blinktrack::ffmpeg {
namespace {

// The track's 3 by 3 display matrix, row by row, or null.
const int32_t* DisplayMatrixOf(const AVStream& track) {
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 31, 100)
  const std::span entries(track.codecpar->coded_side_data, track.codecpar->nb_coded_side_data);
#else
  const std::span entries(track.side_data, track.nb_side_data);
#endif
  for (const AVPacketSideData& entry : entries) {
    if (entry.type == AV_PKT_DATA_DISPLAYMATRIX && entry.size >= 9 * sizeof(int32_t))
      return reinterpret_cast<const int32_t*>(entry.data);
  }
  return nullptr;
}

bool IsOneOf(int format, std::initializer_list<AVPixelFormat> formats) {
  return std::ranges::count(formats, format) > 0;
}

}  // namespace

FrameConverter::FrameConverter(const AVStream& track) {
  const int32_t* matrix = DisplayMatrixOf(track);
  if (matrix == nullptr) return;
  // The first row is where the frame's x axis goes, and the second its y axis.
  const double across = matrix[0];
  const double down = matrix[1];
  flipped_ = across * matrix[4] - down * matrix[3] < 0;
  if (std::abs(down) > std::abs(across)) {
    clockwise_degrees_ = down > 0 ? 90 : 270;
  } else {
    clockwise_degrees_ = across < 0 ? 180 : 0;
  }
}

absl::StatusOr<Image> FrameConverter::Convert(const AVFrame& frame) {
  const AVPixFmtDescriptor* description =
      av_pix_fmt_desc_get(static_cast<AVPixelFormat>(frame.format));
  if (description == nullptr) return Invalid("a frame has an unknown pixel format.");
  const bool rgb = (description->flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL)) != 0;
  const bool grey = !rgb && description->nb_components <= 2;
  const bool jpeg = std::string_view(description->name).starts_with("yuvj");
  const bool direct =
      frame.linesize[0] > 0 && frame.linesize[1] == frame.linesize[2] &&
      IsOneOf(frame.format, {AV_PIX_FMT_GRAY8, AV_PIX_FMT_YUV420P, AV_PIX_FMT_YUVJ420P,
                             AV_PIX_FMT_YUV422P, AV_PIX_FMT_YUVJ422P});
  const AVFrame* planes = &frame;
  if (!direct) {
    const AVPixelFormat colour = jpeg ? AV_PIX_FMT_YUVJ420P : AV_PIX_FMT_YUV420P;
    ASSIGN_OR_RETURN(planes, Reformat(frame, grey ? AV_PIX_FMT_GRAY8 : colour));
  }
  Image image = {planes->data[0], frame.width, frame.height, planes->linesize[0]};
  if (!grey) {
    // Every other row of 4:2:2 chroma makes it 4:2:0.
    const int row_step = direct && description->log2_chroma_h == 0 ? 2 : 1;
    image.chroma = {.cb = planes->data[1],
                    .cr = planes->data[2],
                    .stride = row_step * planes->linesize[1],
                    .limited_range = rgb || (!jpeg && frame.color_range != AVCOL_RANGE_JPEG),
                    .bt709 = !rgb && (frame.colorspace == AVCOL_SPC_BT709 ||
                                      frame.colorspace == AVCOL_SPC_BT2020_NCL)};
  }
  return rotates() ? Rotate(image) : image;
}

absl::StatusOr<const AVFrame*> FrameConverter::Reformat(const AVFrame& frame,
                                                        AVPixelFormat format) {
  AVFrame& out = *reformatted_;
  if (out.width != frame.width || out.height != frame.height || out.format != format) {
    av_frame_unref(&out);
    out.width = frame.width;
    out.height = frame.height;
    out.format = format;
    if (av_frame_get_buffer(&out, 0) < 0) return Invalid("there is no memory for a frame.");
  }
  scaler_.reset(sws_getCachedContext(scaler_.release(), frame.width, frame.height,
                                     static_cast<AVPixelFormat>(frame.format), frame.width,
                                     frame.height, format, SWS_AREA, nullptr, nullptr, nullptr));
  if (!scaler_ || sws_scale(scaler_.get(), frame.data, frame.linesize, 0, frame.height, out.data,
                            out.linesize) < 0)
    return Invalid("its pixel format cannot be converted.");
  return &out;
}

Image FrameConverter::Rotate(const Image& image) {
  const bool sideways = clockwise_degrees_ % 180 != 0;
  Image rotated = image;
  if (sideways) std::swap(rotated.width, rotated.height);
  rotated_.resize(size_t{6} * ChromaSize(image.width) * ChromaSize(image.height));
  uint8_t* next = rotated_.data();
  const auto rotate = [&](const uint8_t* plane, int stride, int width, int height) {
    // libyuv reads a plane of negative height from the bottom up.
    libyuv::RotatePlane(plane, stride, next, sideways ? height : width, width,
                        flipped_ ? -height : height,
                        static_cast<libyuv::RotationMode>(clockwise_degrees_));
    return std::exchange(next, next + ptrdiff_t{width} * height);
  };
  rotated.pixels = rotate(image.pixels, image.stride, image.width, image.height);
  rotated.stride = rotated.width;
  if (!image.has_colour()) return rotated;
  for (const uint8_t** plane : {&rotated.chroma.cb, &rotated.chroma.cr})
    *plane = rotate(*plane, image.chroma.stride, ChromaSize(image.width), ChromaSize(image.height));
  rotated.chroma.stride = ChromaSize(rotated.width);
  return rotated;
}

}  // namespace blinktrack::ffmpeg
