// The FFmpeg module's entry point, and its MediaReader, which decodes packets to timed frames.

#include <algorithm>
#include <mutex>

#include "device-backends/core/jpeg.h"
#include "device-backends/transport/ffmpeg/demuxer.h"
#include "device-backends/transport/ffmpeg/frame_converter.h"
#include "device-backends/transport/ffmpeg/packet_queue.h"

namespace blinktrack::ffmpeg {
namespace {

// Enough for any frame within kMaxImageSide. Limits what a hostile file or server can allocate.
constexpr size_t kMaxAllocationBytes = 256 << 20;
// The frame interval until one is known. A timestamp that is missing, runs backwards or jumps by
// kMaxFrameS or more is replaced by the last valid interval.
constexpr double kDefaultFrameS = 1.0 / 30;
constexpr double kMaxFrameS = 3600;
constexpr double kMaxFilmS = 1e9;
// No decoder buffers more frames, so more errors than this after the last packet would never end.
constexpr int kMaxHeldFrames = 64;

class Reader : public MediaReader {
 public:
  Reader(const MediaSource& source, const MediaInterrupt& interrupt)
      : demuxer_(source, interrupt) {}

  absl::Status Open() {
    RETURN_IF_ERROR(demuxer_.Open());
    const AVStream& track = demuxer_.track();
    RETURN_IF_ERROR(CheckSize(track.codecpar->width, track.codecpar->height));
    const bool is_film = demuxer_.source().kind == MediaSource::Kind::kFile;
    codec_name_ = avcodec_get_name(track.codecpar->codec_id);
    tick_s_ = av_q2d(track.time_base);
    if (const double rate_hz = av_q2d(track.avg_frame_rate); rate_hz >= 1) step_s_ = 1 / rate_hz;
    usual_step_s_ = step_s_;
    const AVCodec* decoder = avcodec_find_decoder(track.codecpar->codec_id);
    codec_.reset(avcodec_alloc_context3(decoder));
    if (decoder != nullptr && avcodec_parameters_to_context(codec_.get(), track.codecpar) >= 0) {
      codec_->max_pixels = int64_t{kMaxImageSide} * kMaxImageSide;
      // Decoding on several threads adds frames of latency, which is acceptable only for a film.
      codec_->thread_count = is_film ? 0 : 1;
      // No later frame depends on a JPEG, so a damaged one is dropped and not concealed.
      if (IsMjpeg()) codec_->err_recognition |= AV_EF_EXPLODE;
      converter_ = std::make_unique<FrameConverter>(track);
      if (avcodec_open2(codec_.get(), decoder, nullptr) >= 0) {
        if (!is_film) received_.emplace(demuxer_);
        return absl::OkStatus();
      }
    }
    return Invalid("{} holds {} video, which cannot be decoded. Convert it to H.264.", name(),
                   codec());
  }

  absl::StatusOr<std::optional<MediaFrame>> Next(Duration position) override {
    demuxer_.RestartTimeout();
    asked_ = came_ = Clock::now();
    position_s_ = ToSeconds(position);
    // The last frame of a film is never skipped.
    if (demuxer_.declared_s() > 0)
      position_s_ = std::min(position_s_, demuxer_.declared_s() - usual_step_s_ / 2);
    for (const double from_s = time_s_.value_or(0);; ++skipped_frames_) {
      ASSIGN_OR_RETURN(const bool decoded, DecodeFrame());
      if (!decoded) return std::nullopt;
      AdvanceTime(frame_->best_effort_timestamp);
      // Skipping cannot catch up with a film that takes longer to decode than to play.
      const bool catching_up =
          Seconds(Clock::now() - asked_).count() < time_s_.value_or(0) - from_s;
      if (batch_.empty() && !(catching_up && HasBegun(1))) break;
    }
    RETURN_IF_ERROR(CheckSize(frame_->width, frame_->height));
    const absl::StatusOr<Image> image = converter_->Convert(*frame_);
    RETURN_IF_ERROR(WithContext(name(), image.status()));
    const Clock::time_point began = std::max(asked_, came_);
    return MediaFrame{
        .time = std::chrono::round<std::chrono::microseconds>(Seconds(time_s_.value_or(0))),
        .image = *image,
        .jpeg = JpegOf(*image),
        .waited = began - came_,
        .decompression = Clock::now() - began};
  }

  uint64_t damaged_frames() const override { return damaged_frames_; }
  uint64_t skipped_frames() const override {
    return skipped_frames_ + (received_ ? received_->skipped() : 0);
  }
  std::optional<double> progress() const override { return demuxer_.progress(); }
  std::string codec() const override { return codec_name_; }

 private:
  using Clock = std::chrono::steady_clock;

  const std::string& name() const { return demuxer_.source().name; }

  bool IsMjpeg() const { return codec_->codec_id == AV_CODEC_ID_MJPEG; }

  absl::Status CheckSize(int width, int height) const {
    if (std::max(width, height) <= kMaxImageSide) return absl::OkStatus();
    return Invalid("{} has pictures of {} by {} pixels, and a side may have {}.", name(), width,
                   height, kMaxImageSide);
  }

  // Whether the frame `frames` after the last should have begun by the position that was asked for.
  // In a film of variable rate, a short interval does not mean that the next is short too.
  bool HasBegun(int frames) const {
    return time_s_ && *time_s_ + frames * std::max(step_s_, usual_step_s_) <= position_s_;
  }

  // Returns false at the end of a film.
  absl::StatusOr<bool> DecodeFrame() {
    for (int error = 0; (error = avcodec_receive_frame(codec_.get(), frame_.get())) < 0;) {
      if (error != AVERROR(EAGAIN) && error != AVERROR_EOF) ++damaged_frames_;
      if (!end_) {
        SendPacket();
      } else if (error == AVERROR_EOF || error == AVERROR(EAGAIN) ||
                 ++errors_at_end_ > kMaxHeldFrames) {
        RETURN_IF_ERROR(*end_);
        return false;
      }
    }
    if (frame_->decode_error_flags != 0 || (frame_->flags & AV_FRAME_FLAG_CORRUPT) != 0)
      ++damaged_frames_;
    return true;
  }

  absl::StatusOr<bool> ReadPacket() {
    if (!received_) return demuxer_.Read(*packet_);
    if (batch_.empty()) {
      ASSIGN_OR_RETURN(batch_, received_->TakeAll());
    }
    packet_ = std::move(batch_.front().packet);
    came_ = batch_.front().time;
    batch_.pop_front();
    return true;
  }

  // Sends the decoder the next packet. At the end of the input, or after an error, flushes it.
  void SendPacket() {
    const absl::StatusOr<bool> read = ReadPacket();
    if (!read.value_or(false)) end_ = read.status();
    if (!end_ && packet_->size == 0) return;
    if (!end_ && IsMjpeg() && !HasJpegEnd({packet_->data, packet_->data + packet_->size})) {
      ++damaged_frames_;
      return;
    }
    if (!end_ && IsMjpeg() && HasBegun(2)) {
      ++skipped_frames_;
      return AdvanceTime(packet_->pts);
    }
    const int error = avcodec_send_packet(codec_.get(), end_ ? nullptr : packet_.get());
    if (!end_ && (error < 0 || (packet_->flags & AV_PKT_FLAG_CORRUPT) != 0)) ++damaged_frames_;
  }

  void AdvanceTime(int64_t timestamp) {
    std::optional<double> stamp_s;
    if (timestamp != AV_NOPTS_VALUE) stamp_s = static_cast<double>(timestamp) * tick_s_;
    if (time_s_) {
      const double step_s = stamp_s && stamp_s_ ? *stamp_s - *stamp_s_ : 0;
      if (step_s > 0 && step_s < kMaxFrameS) step_s_ = step_s;
      time_s_ = std::min(*time_s_ + step_s_, kMaxFilmS);
    } else {
      time_s_ = 0;
    }
    stamp_s_ = stamp_s;
  }

  // The MJPEG decoder holds no frame back, so its frame is that of the last packet.
  ByteSpan JpegOf(const Image& image) const {
    const bool same_picture =
        IsMjpeg() && !converter_->rotates() && !image.chroma.limited_range && !end_;
    return same_picture ? ByteSpan(packet_->data, packet_->size) : ByteSpan();
  }

  Demuxer demuxer_;
  std::optional<PacketQueue> received_;      // Only a stream has one.
  std::deque<PacketQueue::Received> batch_;  // Taken from it, and not yet decoded.
  Clock::time_point asked_;                  // When Next was last called.
  Clock::time_point came_;  // When a stream's last packet came. For a film it is `asked_`.
  std::string codec_name_;
  Owned<AVCodecContext> codec_;
  std::unique_ptr<FrameConverter> converter_;
  Owned<AVPacket> packet_{av_packet_alloc()};
  Owned<AVFrame> frame_{av_frame_alloc()};
  std::optional<absl::Status> end_;  // Set at the end of the input: OK, or the read error.
  int errors_at_end_ = 0;
  uint64_t damaged_frames_ = 0;
  uint64_t skipped_frames_ = 0;
  double tick_s_ = 0;
  double position_s_ = 0;
  double usual_step_s_ = kDefaultFrameS;

  // The last frame's playback time and container timestamp, and the interval before it.
  std::optional<double> time_s_;
  std::optional<double> stamp_s_;
  double step_s_ = kDefaultFrameS;
};

}  // namespace
}  // namespace blinktrack::ffmpeg

extern "C" blinktrack::OpenMediaFunction BlinktrackOpenMedia;

void BlinktrackOpenMedia(const blinktrack::MediaSource& source,
                         const blinktrack::MediaInterrupt& interrupt,
                         absl::StatusOr<std::unique_ptr<blinktrack::MediaReader>>& reader) {
  static std::once_flag configured;
  std::call_once(configured, [] {
    av_log_set_level(AV_LOG_QUIET);  // FFmpeg's own messages would show a URL's password.
    av_max_alloc(blinktrack::ffmpeg::kMaxAllocationBytes);
  });
  auto opened = std::make_unique<blinktrack::ffmpeg::Reader>(source, interrupt);
  if (const absl::Status status = opened->Open(); !status.ok()) {
    reader = status;
    return;
  }
  reader = std::move(opened);
}
