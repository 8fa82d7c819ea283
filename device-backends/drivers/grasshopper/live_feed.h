#pragma once

#include "device-backends/drivers/grasshopper/fetcher.h"

namespace blinktrack::grasshopper {

// Passes a live camera's frames on, fires its software trigger, and in trigger mode asks again for
// a frame that is late or wrong. It lasts while the camera's settings do, and belongs to one
// thread.
class LiveFeed {
 public:
  LiveFeed(Camera& camera, Values settings, WireListener& wire);

  absl::Status Poll(Time deadline);
  // False if the camera is still busy.
  absl::StatusOr<bool> Fire();
  // While a person holds the frames, none is due, and each that is sent is passed on as it is.
  void SetHeld(bool held);

  bool held() const { return held_; }
  // Whether frames are due, and none has come for a while.
  bool starved() const;

 private:
  absl::Status Take(const FirewireFrame& frame);
  absl::Status Recover(std::optional<Frame> copy);
  void Pass(Time arrival, const Image& image, std::optional<Embedded> embedded);
  std::optional<uint32_t> expected() const;

  Camera& camera_;
  const Values settings_;
  WireListener& wire_;
  const std::string trigger_;
  const double trigger_rate_hz_;

  bool held_ = false;
  Time next_trigger_;
  std::optional<Time> due_;  // When the next frame is late.
  std::optional<Embedded> last_;
  Time last_arrival_ = Now();
  Duration last_interval_{};
};

}  // namespace blinktrack::grasshopper
