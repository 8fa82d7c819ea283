// Opens a film or a stream, and reads the packets of its video track. Only one protocol is allowed
// for each kind of source, and only self-contained formats, so that no playlist can make FFmpeg
// open another file or host.
#pragma once

#include <atomic>
#include <chrono>

#include "device-backends/transport/ffmpeg/libav.h"
#include "device-backends/transport/media.h"

namespace blinktrack::ffmpeg {

class Demuxer {
 public:
  Demuxer(MediaSource source, MediaInterrupt interrupt);
  Demuxer(const Demuxer&) = delete;

  absl::Status Open();
  // Returns false at the end of a whole film. A film that is cut off ends with an error.
  absl::StatusOr<bool> Read(AVPacket& packet);
  // Any thread may call these two. The first restarts the timeout for a stream's next whole frame,
  // and the second makes this and every later Read fail.
  void RestartTimeout();
  void Cancel() { cancelled_ = true; }

  const MediaSource& source() const { return source_; }
  const AVStream& track() const { return *track_; }
  std::optional<double> progress() const;
  double declared_s() const { return declared_s_; }

 private:
  static int Interrupted(void* demuxer);
  absl::Status OpenContainer();
  absl::Status FindTrack();
  absl::Status Failure(int error) const;
  absl::Status CheckWhole() const;

  const MediaSource source_;
  const MediaInterrupt interrupt_;
  std::atomic<std::chrono::steady_clock::time_point> deadline_;
  std::atomic<bool> cancelled_ = false;
  Owned<AVFormatContext> format_;
  AVStream* track_ = nullptr;
  double declared_s_ = 0;  // The length that the file's header gives, or 0.
  double read_s_ = 0;      // Where the latest packet of any track ends.
};

}  // namespace blinktrack::ffmpeg
