// `blinktrack record`: saves a wire log and its pictures.

#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <iostream>

#include "clients/cli/commands.h"
#include "clients/cli/output.h"

namespace blinktrack::cli {
namespace {

namespace fs = std::filesystem;

// The extension and the content of a picture's file.
std::pair<std::string_view, std::string_view> FileOf(const v1::RecordedFrame& frame) {
  if (!frame.jpeg().empty()) return {"jpg", frame.jpeg()};
  if (!frame.y4m().empty()) return {"y4m", frame.y4m()};
  return {"pgm", frame.pgm()};
}

// A log, with its pictures in a folder beside it. Nothing is made until there is something to save.
class Recording {
 public:
  explicit Recording(fs::path log)
      : log_(std::move(log)), frames_(fs::path(log_).replace_extension(".frames")) {}

  const fs::path& frames() const { return frames_; }
  uint64_t lost() const { return lost_; }

  // Pictures first, so that the log never names one that is missing.
  grpc::Status Add(const v1::RecordResponse& response) {
    for (const v1::RecordedFrame& frame : response.frames()) {
      std::error_code error;
      if (frame.number() == 1) fs::create_directory(frames_, error);
      const auto [extension, content] = FileOf(frame);
      const fs::path path = frames_ / fmt::format("{:06}.{}", frame.number(), extension);
      if (!(std::ofstream(path, std::ios::binary) << content).flush()) return CannotWrite(path);
      bytes_ += content.size();
    }
    if (!file_.is_open() && log_ != "-") file_.open(log_, std::ios::binary);
    if (!((log_ == "-" ? std::cout : file_) << response.lines()).flush()) return CannotWrite(log_);
    bytes_ += response.lines().size();
    lost_ += response.lost();
    return grpc::Status::OK;
  }

  std::string Summary() const {
    return fmt::format(
        "{}: {:.1f} s, {:.1f} MB", Printable(log_.string()),
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(),
        1e-6 * static_cast<double>(bytes_));
  }

 private:
  static grpc::Status CannotWrite(const fs::path& path) {
    return {grpc::DATA_LOSS, fmt::format("cannot write {}: {}.", path.string(),
                                         std::generic_category().message(errno))};
  }

  fs::path log_;
  fs::path frames_;
  std::ofstream file_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  uint64_t bytes_ = 0;
  uint64_t lost_ = 0;
};

}  // namespace

grpc::Status Record(const Invocation& call, const RecordOptions& options) {
  const bool piped = call.name == "-";
  Recording recording(call.name);
  for (const fs::path& path : {fs::path(call.name), recording.frames()}) {
    if (std::error_code error; !piped && fs::exists(path, error))
      return {grpc::ALREADY_EXISTS,
              fmt::format("{} is there already. Choose another name.", path.string())};
  }
  v1::RecordRequest request;
  request.mutable_sources()->Add(call.words.begin(), call.words.end());
  request.set_duration_seconds(options.seconds);
  request.set_without_frames(options.without_frames || piped);
  request.set_colour(true);
  request.set_frame_folder(recording.frames().filename());

  grpc::Status saved;
  bool begun = false;
  grpc::Status status = call.client.Stream(
      &Client::Recording::Record, request, [&](const v1::RecordResponse& response) {
        begun = true;
        saved = recording.Add(response);
        ShowStatus(fmt::format("{}{}. Ctrl-C ends it.", recording.Summary(),
                               recording.lost() > 0 ? ", and cannot keep up" : ""));
        return saved.ok();
      });
  ShowStatus("");
  if (!saved.ok()) return saved;
  if (begun) fmt::print(stderr, "{}.\n", recording.Summary());
  if (recording.lost() > 0) {
    return {grpc::DATA_LOSS, fmt::format("the recording could not keep up, and lacks {} records. "
                                         "Record fewer sources, or add --no-frames.",
                                         recording.lost())};
  }
  return status;
}

}  // namespace blinktrack::cli
