// The configurations that stand in for a file: those of --camera and of `decode FILM`.

#include "device-backends/transport/media.h"
#include "server/app/commands.h"
#include "server/config/toml_writer.h"

namespace blinktrack {
namespace {

ConfigText OneCameraWall(const std::string& origin, const std::string& keys,
                         const std::string& settings) {
  return {.path = origin,
          .content = fmt::format(
              R"(device = [{{ id = "camera", {}, settings = {{ subtract_background = true{} }} }}]
                 wall = [{{ id = "wall", cameras = ["camera"], schedule = "steady" }}])",
              keys, settings)};
}

// A node that is not there yet may be plugged in later.
bool IsVideoNode(const std::string& path) {
  std::error_code error;
  return path.starts_with("/dev/video") || path.starts_with("/dev/v4l/") ||
         std::filesystem::is_character_file(path, error);
}

}  // namespace

ConfigText FilmConfig() { return OneCameraWall("the film", R"(type = "v4l2")", ""); }

absl::StatusOr<CameraSetup> CameraSetupFor(const std::string& text) {
  ASSIGN_OR_RETURN(const MediaSource source, MediaSource::Parse(text));
  const bool is_path = source.kind == MediaSource::Kind::kFile;
  // A URL's folder is named by a hash of what follows its password.
  const std::filesystem::path state =
      StateFolder::DefaultFor(is_path ? text : "/" + text.substr(text.rfind('@') + 1) + "/stream");
  if (is_path && IsVideoNode(text)) {
    return CameraSetup{
        OneCameraWall("--camera", R"(type = "v4l2", port = )" + TomlOf(text), ", auto_tune = true"),
        state};
  }
  if (std::error_code error; is_path && !std::filesystem::is_regular_file(text, error)) {
    return Invalid(
        "there is no film {}. --camera takes a /dev/video node, a video file, or an rtsp:// or "
        "http:// URL.",
        source.name);
  }
  return CameraSetup{
      OneCameraWall("--camera", R"(type = "video", loop = true, source = )" + TomlOf(text), ""),
      state};
}

}  // namespace blinktrack
