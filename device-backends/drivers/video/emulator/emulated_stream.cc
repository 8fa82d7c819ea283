#include "device-backends/drivers/video/emulator/emulated_stream.h"

#include <algorithm>

#include "device-backends/simulation/display_picture.h"

namespace blinktrack::video {
namespace {

constexpr Duration kFramePeriod = FromSeconds(1.0 / 30);

class EmulatedReader : public MediaReader {
 public:
  explicit EmulatedReader(scene::SceneView view) : picture_(std::move(view)) {}

  absl::StatusOr<std::optional<MediaFrame>> Next(Duration /*position*/) override {
    due_ = std::max(due_ + kFramePeriod, Now());
    SleepUntil(due_);
    return MediaFrame{due_ - start_, picture_.Take({.width = 640, .height = 480}, due_)};
  }

  uint64_t damaged_frames() const override { return 0; }
  uint64_t skipped_frames() const override { return 0; }
  std::optional<double> progress() const override { return std::nullopt; }
  std::string codec() const override { return "rawvideo"; }

 private:
  scene::DisplayPicture picture_;
  const Time start_ = Now();
  Time due_ = start_;
};

}  // namespace

MediaOpener EmulatedStream(scene::SceneView view) {
  return [view = std::move(view)](const MediaInterrupt& /*interrupt*/) {
    return std::make_unique<EmulatedReader>(view);
  };
}

}  // namespace blinktrack::video
