#include "device-backends/drivers/video/type.h"

#include "device-backends/core/camera_settings.h"
#include "device-backends/core/frame_decoder.h"
#include "device-backends/drivers/video/driver.h"

namespace blinktrack::video {
namespace {

absl::StatusOr<MediaSource> SourceIn(const Values& keys) {
  const Value& source = keys.at("source");
  if (source.is_null())
    return Invalid(R"(a video device needs a source, such as "film.mp4" or "rtsp://HOST/PATH".)");
  return MediaSource::Parse(source.text());
}

absl::Status CheckKeys(const Values& keys) {
  return keys.at("emulated").flag() ? absl::OkStatus() : SourceIn(keys).status();
}

std::unique_ptr<Driver> DriverFor(const DriverContext& context) {
  const MediaSource source = SourceIn(context.keys).value();
  return MakeDriver({.name = source.name,
                     .open = std::bind_front(OpenMedia, source),
                     .is_film = source.kind == MediaSource::Kind::kFile,
                     .loop = context.keys.at("loop").flag()},
                    context);
}

absl::Status Admit(const DriverContext& context, const Values& /*settings*/) {
  return context.keys.at("emulated").flag() ? absl::OkStatus() : LoadMediaModule();
}

}  // namespace

DeviceType Type() {
  return {.name = "video",
          .capabilities = {Capability::kImages, Capability::kColour},
          .channels = {Channel::kFrame},
          .keys = {{{.name = "source",
                     .type = SettingType::kText,
                     .help = "A video file, or an rtsp:// or http:// URL.",
                     .is_path = true},
                    Flag("loop", false, "Play a file again at its end.")},
                   CheckKeys},
          .settings = {ImageCameraSettings(), CheckBlobSettings},
          .actions = {RelearnAction()},
          .make_decoder = MakeFrameDecoder,
          .make_driver = DriverFor,
          .admit = Admit};
}

}  // namespace blinktrack::video
