// Video files and network streams, read through FFmpeg.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "device-backends/base/status.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

struct MediaSource {
  enum class Kind : uint8_t { kFile, kRtsp, kHttp };

  static constexpr size_t kMaxBytes = 2048;

  // Takes a path, or an rtsp:// or http:// URL. Errors never quote a URL, which may hold a
  // password.
  static absl::StatusOr<MediaSource> Parse(const std::string& text);

  Kind kind = Kind::kFile;
  std::string location;  // As given, so it may hold a password.
  // For logs and the status. A URL is reduced to its scheme and host, because cameras also take
  // passwords in the path and the query.
  std::string name;
};

struct MediaFrame {
  Duration time{};    // From the start of the film. Never decreases.
  Image image;        // The right way up.
  ByteSpan jpeg;      // The frame as it came, if that was a JPEG of the same picture.
  Duration waited{};  // From a stream's packet coming until decompressing began.
  Duration decompression{};
};

// An open film or stream. It belongs to one thread.
class MediaReader {
 public:
  virtual ~MediaReader() = default;

  // The next frame, valid until the next call, or nothing at the end of a film. Blocks on a stream,
  // up to a timeout. After an error no more frames come.
  //
  // Frames that a newer one has replaced are skipped: in a stream, if the newer has already come,
  // and in a film, if it begins by `position`.
  virtual absl::StatusOr<std::optional<MediaFrame>> Next(Duration position) = 0;

  // The number of frames so far that were dropped, or decoded with errors.
  virtual uint64_t damaged_frames() const = 0;
  virtual uint64_t skipped_frames() const = 0;
  // From 0 to 1, unless the length is unknown.
  virtual std::optional<double> progress() const = 0;
  virtual std::string codec() const = 0;
};

// Polled, on any thread, while the reader waits. Returning true ends the wait with an error.
using MediaInterrupt = std::function<bool()>;

// The one function that the FFmpeg module exports, under this name.
using OpenMediaFunction = void(const MediaSource& source, const MediaInterrupt& interrupt,
                               absl::StatusOr<std::unique_ptr<MediaReader>>& reader);
inline constexpr const char* kOpenMediaSymbol = "BlinktrackOpenMedia";

// FFmpeg links a hundred shared libraries, so it is in a module that is loaded on first use.
absl::Status LoadMediaModule();
// NotFound means that the file or the server is not there.
absl::StatusOr<std::unique_ptr<MediaReader>> OpenMedia(const MediaSource& source,
                                                       const MediaInterrupt& interrupt);

}  // namespace blinktrack
