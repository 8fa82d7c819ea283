// A wireless pen's hardware-independent logic. The laser stays off until the pen has frame lock and
// its code. Dark slots widen by the timing error bound.
#pragma once

#include "device-backends/drivers/laser-sync/logic/holdover_clock.h"
#include "device-backends/drivers/laser-sync/logic/receiver.h"

namespace blinktrack {
namespace laser_sync {

class Pen {
 public:
  // The longest time between two calls of Step. The laser goes off this much early.
  static constexpr TickSpan kMaxStepInterval = Micros(200);

  // Index 0 has ID 1.
  explicit Pen(uint8_t index) : index_(index) {}

  // Call continually with the radio's output level. Returns whether the laser may be lit.
  bool Step(bool radio_high, Ticks now);
  bool ready() const { return clock_.locked() && enabled_ && has_code_; }

 private:
  void OnBeacon(const Beacon& beacon);
  void ForgetCodes();
  void PlanFrame();

  uint8_t index_;
  Receiver receiver_;
  HoldoverClock clock_;

  uint8_t edition_ = 0;
  CodeTable codes_;
  uint8_t has_word_[kMaxCodeBytes / 16] = {};  // A bit for each word of the codes received.
  bool has_code_ = false;
  bool enabled_ = false;
  bool probe_ = false;
  uint8_t window_ = kWholeFrame;

  // The lit part of this frame.
  TickSpan lit_from_ = 0;
  TickSpan lit_until_ = 0;
};

}  // namespace laser_sync
}  // namespace blinktrack
