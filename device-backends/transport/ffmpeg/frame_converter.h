#pragma once

#include "device-backends/base/status.h"
#include "device-backends/core/wire.h"
#include "device-backends/transport/ffmpeg/libav.h"

namespace blinktrack::ffmpeg {

// Makes an upright 8-bit Image of a decoded frame in any pixel format. The usual formats need no
// copy.
class FrameConverter {
 public:
  // A phone stores its frames as the sensor lies, and the track says how to turn them.
  explicit FrameConverter(const AVStream& track);

  // Valid until the next call, and while the frame is.
  absl::StatusOr<Image> Convert(const AVFrame& frame);
  bool turns() const { return clockwise_degrees_ != 0 || flipped_; }

 private:
  absl::StatusOr<const AVFrame*> Reformat(const AVFrame& frame, AVPixelFormat format);
  Image Turn(const Image& image);

  bool flipped_ = false;  // Top to bottom, before it is turned.
  int clockwise_degrees_ = 0;
  Owned<SwsContext> scaler_;
  Owned<AVFrame> reformatted_{av_frame_alloc()};
  Bytes turned_;
};

}  // namespace blinktrack::ffmpeg
