#include "device-backends/transport/media.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "device-backends/base/text.h"
#include "device-backends/transport/module.h"

namespace blinktrack {
namespace {

absl::StatusOr<OpenMediaFunction*> FindOpenMedia() {
  const absl::StatusOr<void*> open = LoadModuleSymbol("ffmpeg", kOpenMediaSymbol);
  if (open.ok()) return reinterpret_cast<OpenMediaFunction*>(*open);
  return absl::FailedPreconditionError(fmt::format(
      "films and streams need the FFmpeg module, which cannot be loaded: {}. Install the package "
      "blinktrack with its dependencies, which include FFmpeg's libavformat.",
      MessageOf(open.status())));
}

// A mistyped URL is parsed as a path, so a path may hold a password too.
std::string WithoutPassword(const std::string& path) {
  const size_t at = path.rfind('@');
  return at != std::string::npos && path.find(':') < at ? "..." + path.substr(at) : path;
}

const absl::StatusOr<OpenMediaFunction*>& OpenMediaOfModule() {
  static const absl::StatusOr<OpenMediaFunction*> kFunction = FindOpenMedia();
  return kFunction;
}

}  // namespace

absl::StatusOr<MediaSource> MediaSource::Parse(const std::string& text) {
  if (text.empty() || text.size() > kMaxBytes || std::ranges::any_of(text, absl::ascii_iscntrl))
    return Invalid("a film's path or a stream's URL must be 1 to {} printable bytes.", kMaxBytes);
  const size_t scheme_end = text.find("://");
  if (scheme_end == std::string::npos)
    return MediaSource{Kind::kFile, text, Quoted(WithoutPassword(text))};

  const std::string scheme = absl::AsciiStrToLower(text.substr(0, scheme_end));
  if (scheme != "rtsp" && scheme != "http")
    return Invalid(
        "a stream's URL must begin with rtsp:// or http://, and a film is a plain path.");
  const std::string rest = text.substr(scheme_end + 3);
  const std::string authority = rest.substr(0, rest.find_first_of("/?#"));
  if (rest.find('@', authority.size()) != std::string::npos) {
    return Invalid(
        "the URL has an @ after its host. Write / ? # and @ in a password or a path as %2F %3F %23 "
        "and %40.");
  }
  const std::string host = authority.substr(authority.rfind('@') + 1);
  if (host.empty()) return Invalid("the URL has no host.");
  return MediaSource{scheme == "rtsp" ? Kind::kRtsp : Kind::kHttp, scheme + "://" + rest,
                     Quoted(scheme + "://" + host)};
}

absl::Status LoadMediaModule() { return OpenMediaOfModule().status(); }

absl::StatusOr<std::unique_ptr<MediaReader>> OpenMedia(const MediaSource& source,
                                                       const MediaInterrupt& interrupt) {
  ASSIGN_OR_RETURN(OpenMediaFunction* const open, OpenMediaOfModule());
  absl::StatusOr<std::unique_ptr<MediaReader>> reader;
  open(source, interrupt, reader);
  return reader;
}

}  // namespace blinktrack
