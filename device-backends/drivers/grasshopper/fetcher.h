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

// Gets frames out of a camera that is holding and listened to, and asks again for those that do not
// come right. libdc1394 cannot tell a damaged frame on Linux, so the evidence is a deadline, the
// time stamp's fields, the counter, and optionally a second copy.
class Fetcher {
 public:
  Fetcher(Camera& camera, const Values& settings)
      : camera_(camera),
        max_resends_(settings.at("resends").integer()),
        verify_(settings.at("verify").flag()) {}

  // These give nothing if it never comes right. A counter other than the one expected is believed
  // when it has come twice.
  absl::StatusOr<std::optional<Frame>> Next(std::optional<uint32_t> expected);
  // The last frame that was sent, of which there may be a copy already.
  absl::StatusOr<std::optional<Frame>> Again(std::optional<uint32_t> expected,
                                             std::optional<Frame> copy);

  int resends() const { return resends_; }

  // The longest that a frame takes to come once it is on its way.
  static Duration PatienceFor(const Stream& stream);

 private:
  absl::StatusOr<std::optional<Frame>> Receive();

  Camera& camera_;
  int max_resends_;
  bool verify_;
  int resends_ = 0;
};

}  // namespace blinktrack::grasshopper
