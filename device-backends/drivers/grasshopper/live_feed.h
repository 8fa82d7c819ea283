// Forwards a live Grasshopper's frames, fires its software trigger, and in trigger mode has late or
// bad frames resent. New camera settings need a new LiveFeed. Only the driver's thread may call it.
#pragma once

#include "device-backends/drivers/grasshopper/fetcher.h"

namespace blinktrack::grasshopper {

class LiveFeed {
 public:
  LiveFeed(Camera& camera, Values settings, WireListener& wire);

  absl::Status Poll(Time deadline);
  // False if the camera is still busy.
  absl::StatusOr<bool> Fire();
  // During the action `hold`, no frame is due, and any that arrives is forwarded unchecked.
  void SetHeld(bool held);

  bool held() const { return held_; }
  // Whether frames are due, and none has come for a while.
  bool starved() const;

 private:
  absl::Status OnFrame(const FirewireFrame& frame);
  absl::Status Recover(std::optional<Frame> copy);
  void Emit(Time arrival, const Image& image, std::optional<Embedded> embedded);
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
