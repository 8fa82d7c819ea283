#include "device-backends/transport/ffmpeg/demuxer.h"

#include <algorithm>
#include <filesystem>
#include <utility>
#include <vector>

namespace blinktrack::ffmpeg {
namespace {

using enum MediaSource::Kind;

constexpr const char* kFilmFormats =
    "mov,matroska,avi,mpegts,mpeg,flv,asf,ogg,ivf,h264,hevc,mjpeg,jpeg_pipe,mpjpeg,yuv4mpegpipe";
constexpr const char* kHttpFormats = "mpjpeg,mjpeg,jpeg_pipe";

// A stream fails after this long without a byte, or without a whole frame. The frame timeout
// includes the wait for a key frame.
constexpr std::chrono::microseconds kByteTimeout = std::chrono::seconds(5);
constexpr std::chrono::seconds kFrameTimeout{15};
// A film counts as truncated if its packets end more than this before the header's duration.
constexpr double kMaxShortfallS = 0.5;

class Options {
 public:
  Options() = default;
  Options(const Options&) = delete;
  ~Options() { av_dict_free(&dictionary_); }

  void Set(const char* name, const std::string& value) {
    av_dict_set(&dictionary_, name, value.c_str(), 0);
  }
  AVDictionary** get() { return &dictionary_; }

 private:
  AVDictionary* dictionary_ = nullptr;
};

absl::Status CheckRegularFile(const MediaSource& source) {
  std::error_code error;
  const std::filesystem::file_status file = std::filesystem::status(source.location, error);
  if (file.type() == std::filesystem::file_type::not_found)
    return absl::NotFoundError(fmt::format("there is no file {}.", source.name));
  if (error) return Invalid("cannot read {}: {}.", source.name, error.message());
  // Reading a pipe or a device could wait for ever.
  if (!std::filesystem::is_regular_file(file))
    return Invalid("{} is not a plain file, so it is no film.", source.name);
  return absl::OkStatus();
}

}  // namespace

Demuxer::Demuxer(MediaSource source, MediaInterrupt interrupt)
    : source_(std::move(source)), interrupt_(std::move(interrupt)) {}

void Demuxer::RestartTimeout() { deadline_ = std::chrono::steady_clock::now() + kFrameTimeout; }

int Demuxer::Interrupted(void* demuxer) {
  const Demuxer& self = *static_cast<Demuxer*>(demuxer);
  const bool late =
      self.source_.kind != kFile && std::chrono::steady_clock::now() > self.deadline_.load();
  return late || self.cancelled_ || (self.interrupt_ && self.interrupt_()) ? 1 : 0;
}

absl::Status Demuxer::Open() {
  if (source_.kind == kFile) RETURN_IF_ERROR(CheckRegularFile(source_));
  RestartTimeout();
  RETURN_IF_ERROR(OpenContainer());
  return FindTrack();
}

absl::Status Demuxer::OpenContainer() {
  Options options;
  if (source_.kind == kFile) {
    options.Set("protocol_whitelist", "file");
    options.Set("format_whitelist", kFilmFormats);
  } else {
    options.Set("protocol_whitelist", source_.kind == kRtsp ? "tcp" : "http,tcp");
    options.Set("format_whitelist", source_.kind == kRtsp ? "rtsp,mpegts" : kHttpFormats);
    options.Set("timeout", std::to_string(kByteTimeout.count()));
    // Over UDP, the server's description could name any address to receive from.
    options.Set("rtsp_transport", "tcp");
    options.Set("allowed_media_types", "video");
    options.Set("http_proxy", "");
    options.Set("seekable", "0");
  }
  AVFormatContext* format = avformat_alloc_context();
  format->interrupt_callback = {Interrupted, this};
  const std::string url = (source_.kind == kFile ? "file:" : "") + source_.location;
  const int error = avformat_open_input(&format, url.c_str(), nullptr, options.get());
  format_.reset(format);
  if (error >= 0) return absl::OkStatus();
  if (error != AVERROR_INVALIDDATA && error != AVERROR(EINVAL) &&
      (source_.kind != kFile || error != AVERROR_EOF))
    return Failure(error);
  if (source_.kind != kFile) {
    return Invalid("{} does not send {}. Check the URL's path.", source_.name,
                   source_.kind == kRtsp ? "RTSP video" : "an MJPEG stream");
  }
  return Invalid(
      "{} is not a film in a plain container such as MP4, MOV, MKV, AVI or MPEG-TS, or it is "
      "damaged. An MP4 that is cut off before its index cannot be read.",
      source_.name);
}

absl::Status Demuxer::FindTrack() {
  const auto tracks = [this] { return std::span(format_->streams, format_->nb_streams); };
  if (source_.kind == kFile) {
    // Reads the duration that the header declares, before the probe below corrects it.
    for (const AVStream* track : tracks()) {
      const bool avi = std::string_view(format_->iformat->name) == "avi";
      if (track->codecpar->codec_type != AVMEDIA_TYPE_VIDEO) continue;
      const auto ticks = static_cast<double>(avi ? track->nb_frames : track->duration);
      declared_s_ = std::max(declared_s_, ticks * av_q2d(track->time_base));
    }
    if (declared_s_ == 0 && format_->duration > 0)
      declared_s_ = static_cast<double>(format_->duration) / AV_TIME_BASE;
    // The probe decodes a few frames, so streams skip it to avoid the delay.
    std::ignore = avformat_find_stream_info(format_.get(), nullptr);
  }
  for (AVStream* track : tracks()) {
    if (track_ == nullptr && track->codecpar->codec_type == AVMEDIA_TYPE_VIDEO &&
        (track->disposition & AV_DISPOSITION_ATTACHED_PIC) == 0)
      track_ = track;
  }
  return track_ != nullptr ? absl::OkStatus() : Invalid("{} has no video.", source_.name);
}

absl::StatusOr<bool> Demuxer::Read(AVPacket& packet) {
  while (true) {
    av_packet_unref(&packet);
    const int error = Interrupted(this) != 0 ? AVERROR_EXIT : av_read_frame(format_.get(), &packet);
    if (error == AVERROR_EOF && source_.kind == kFile) {
      RETURN_IF_ERROR(CheckWhole());
      return false;
    }
    if (error < 0) return Failure(error);
    const AVStream& track = *format_->streams[packet.stream_index];
    if (const int64_t time = packet.pts != AV_NOPTS_VALUE ? packet.pts : packet.dts;
        time != AV_NOPTS_VALUE) {
      const double end = static_cast<double>(time) + static_cast<double>(packet.duration);
      read_s_ = std::max(read_s_, end * av_q2d(track.time_base));
    }
    if (&track == track_) return true;
  }
}

absl::Status Demuxer::CheckWhole() const {
  if (read_s_ >= declared_s_ - kMaxShortfallS) return absl::OkStatus();
  return absl::DataLossError(fmt::format("{} is cut off: it ends at {:.1f} s of {:.1f}.",
                                         source_.name, read_s_, declared_s_));
}

absl::Status Demuxer::Failure(int error) const {
  const std::string& name = source_.name;
  if (source_.kind == kFile && error == AVERROR(EACCES))
    return Invalid("cannot read {}: permission denied.", name);
  if (source_.kind == kFile) {
    return absl::DataLossError(
        fmt::format("{} is damaged at {:.1f} s: {}.", name, read_s_, ErrorText(error)));
  }
  switch (error) {
    case AVERROR_HTTP_UNAUTHORIZED:
    case AVERROR_HTTP_FORBIDDEN:
      return Invalid("{} refuses the user or the password. Write USER:PASSWORD@ before the host.",
                     name);
    case AVERROR_HTTP_NOT_FOUND:
      return Invalid("{} has no such stream. Check the URL's path.", name);
    case AVERROR_EXIT:
    case AVERROR(ETIMEDOUT):
      return absl::NotFoundError(fmt::format("{} sends no frames. Trying again.", name));
    default:
      return absl::NotFoundError(
          track_ != nullptr
              ? fmt::format("the stream from {} has ended. Trying again.", name)
              : fmt::format("cannot reach {}: {}. Trying again.", name, ErrorText(error)));
  }
}

std::optional<double> Demuxer::progress() const {
  const int64_t size = source_.kind == kFile ? avio_size(format_->pb) : 0;
  if (size <= 0) return std::nullopt;
  return std::min(1.0, static_cast<double>(avio_tell(format_->pb)) / static_cast<double>(size));
}

}  // namespace blinktrack::ffmpeg
