#include "server/app/film_player.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <fstream>

#include "device-backends/core/frame_decoder.h"

namespace blinktrack {
namespace {

using namespace std::string_view_literals;

constexpr std::array kFilmExtensions = {".3gp", ".asf",   ".avi",  ".flv",  ".h264", ".hevc",
                                        ".ivf", ".m2t",   ".m2ts", ".m4v",  ".mkv",  ".mov",
                                        ".mp4", ".mjpeg", ".mjpg", ".mpeg", ".mpg",  ".mts",
                                        ".ogg", ".ogv",   ".ts",   ".webm", ".wmv",  ".y4m"};
// How AVI, Matroska, JPEG, MPEG, raw H.264, YUV4MPEG2, Ogg, IVF, FLV, ASF and MPEG-TS files begin.
constexpr std::array kFilmSignatures = {
    "RIFF"sv,     "\x1a\x45\xdf\xa3"sv, "\xff\xd8\xff"sv, "\0\0\1"sv,
    "\0\0\0\1"sv, "YUV4MPEG2"sv,        "OggS"sv,         "DKIF"sv,
    "FLV\1"sv,    "\x30\x26\xb2\x75"sv, "\x47\x40"sv};

bool IsImageCamera(const DeviceConfig& device) { return device.type.Has(Capability::kImages); }

}  // namespace

bool IsFilm(const std::filesystem::path& path) {
  if (std::ranges::count(kFilmExtensions, absl::AsciiStrToLower(path.extension().string())) > 0)
    return true;
  // A URL is refused where films are opened, by an error that does not repeat its password.
  if (path.native().find("://") != std::string::npos) return true;
  // Reading from a pipe would take the bytes away.
  if (std::error_code error; !std::filesystem::is_regular_file(path, error)) return false;
  std::string head(12, ' ');
  std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head));
  return head.substr(4, 4) == "ftyp" ||
         std::ranges::any_of(kFilmSignatures, [&](auto start) { return head.starts_with(start); });
}

absl::Status FilmPlayer::TakeOverCamera(Config& config) {
  if (const auto cameras = std::ranges::count_if(config.devices, IsImageCamera); cameras != 1) {
    return Invalid(
        "a film's frames go to the configuration's one camera that gives pictures, and it has {}. "
        "Configure exactly one, or leave out --config.",
        cameras);
  }
  std::ranges::find_if(config.devices, IsImageCamera)->type.make_decoder = MakeFrameDecoder;
  return absl::OkStatus();
}

absl::StatusOr<FilmPlayer> FilmPlayer::Open(const std::filesystem::path& path, const Config& config,
                                            Room& room) {
  ASSIGN_OR_RETURN(const MediaSource source, MediaSource::Parse(path));
  if (source.kind != MediaSource::Kind::kFile)
    return Invalid("decode takes a file. For a stream, use --camera.");
  ASSIGN_OR_RETURN(std::unique_ptr<MediaReader> reader, OpenMedia(source, {}));
  return FilmPlayer(source.name, std::move(reader), room,
                    std::ranges::find_if(config.devices, IsImageCamera) - config.devices.begin());
}

absl::StatusOr<bool> FilmPlayer::PlayNext() {
  const absl::StatusOr<std::optional<MediaFrame>> next = reader_->Next(Duration());
  end_ = next.status();
  const std::optional<MediaFrame> frame = next.value_or(std::nullopt);
  if (!frame) {
    if (frames_ > 0) return false;
    return end_.ok() ? Invalid("{} holds no whole frame.", name_) : end_;
  }
  ++frames_;
  const Time time(frame->time);
  room_->Advance(time);
  room_->device(camera_).OnRecord(
      {.time = time, .channel = Channel::kFrame, .image = frame->image});
  return true;
}

std::vector<std::string> FilmPlayer::Warnings() const {
  std::vector<std::string> warnings;
  if (const uint64_t damaged = reader_->damaged_frames(); damaged > 0) {
    warnings.push_back(
        fmt::format("{} is damaged: at least {} of its frames {} lost or patched up.", name_,
                    damaged, damaged == 1 ? "was" : "were"));
  }
  if (!end_.ok())
    warnings.push_back(fmt::format("{} The {} frames before were read.", MessageOf(end_), frames_));
  return warnings;
}

}  // namespace blinktrack
