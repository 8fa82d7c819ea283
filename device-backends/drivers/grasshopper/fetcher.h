// Reads frames from a Grasshopper that is holding and transmitting, and has bad ones resent.
// libdc1394 cannot detect a damaged frame on Linux, so the checks are a deadline, the time stamp's
// ranges, the counter, and optionally a second copy.
#pragma once

#include "device-backends/drivers/grasshopper/camera.h"

namespace blinktrack::grasshopper {

// A frame that owns its pixels.
struct Frame {
  static Frame CopyOf(const FirewireFrame& received, Embedded embedded);

  Image image() const {
    return {pixels.data(), width, static_cast<int>(pixels.size()) / width, width};
  }

  Time arrival;
  Embedded embedded;
  int width;
  Bytes pixels;
};

class Fetcher {
 public:
  Fetcher(Camera& camera, const Values& settings)
      : camera_(camera),
        max_resends_(settings.at("resends").integer()),
        verify_(settings.at("verify").flag()) {}

  // Fetches the next frame, or nothing if every attempt fails. An unexpected counter is accepted
  // once two copies have it.
  absl::StatusOr<std::optional<Frame>> Next(std::optional<uint32_t> expected);
  // Like Next, but for the last frame sent. `copy` is an earlier copy of it, if there is one.
  absl::StatusOr<std::optional<Frame>> Refetch(std::optional<uint32_t> expected,
                                               std::optional<Frame> copy);

  int resends() const { return resends_; }

  // The longest that a frame takes to come once it is on its way.
  static Duration FrameTimeout(const Stream& stream);

 private:
  absl::StatusOr<std::optional<Frame>> Receive();

  Camera& camera_;
  int max_resends_;
  bool verify_;
  int resends_ = 0;
};

}  // namespace blinktrack::grasshopper
