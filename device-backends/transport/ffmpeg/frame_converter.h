// Converts a decoded frame in any pixel format to an upright 8-bit Image. The usual formats need no
// copy.
#pragma once

#include "device-backends/base/status.h"
#include "device-backends/core/wire.h"
#include "device-backends/transport/ffmpeg/libav.h"

namespace blinktrack::ffmpeg {

class FrameConverter {
 public:
  // Phones store frames in the sensor's orientation, with the rotation in the track's metadata.
  explicit FrameConverter(const AVStream& track);

  // The image is valid until the next call, and while `frame` is.
  absl::StatusOr<Image> Convert(const AVFrame& frame);
  bool rotates() const { return clockwise_degrees_ != 0 || flipped_; }

 private:
  absl::StatusOr<const AVFrame*> Reformat(const AVFrame& frame, AVPixelFormat format);
  Image Rotate(const Image& image);

  bool flipped_ = false;  // Top to bottom, before the rotation.
  int clockwise_degrees_ = 0;
  Owned<SwsContext> scaler_;
  Owned<AVFrame> reformatted_{av_frame_alloc()};
  Bytes rotated_;
};

}  // namespace blinktrack::ffmpeg
