#pragma once

#include "device-backends/drivers/laser-sync/logic/holdover_clock.h"
#include "device-backends/drivers/laser-sync/logic/receiver.h"

namespace blinktrack {
namespace laser_sync {

// A wireless pen, without its pins and timer. Whatever it is unsure of, it spends dark.
class Pen {
 public:
  // The most that may pass from one Step to the next. It goes dark this much early.
  static constexpr TickSpan kMaxStep = Micros(200);

  // Index 0 has ID 1.
  explicit Pen(uint8_t index) : index_(index) {}

  // To be called all the time, with the level of the radio's output. Returns whether the laser may
  // be lit.
  bool Step(bool radio_high, Ticks now);
  // It has the time and its code, and is enabled.
  bool ready() const { return clock_.locked() && enabled_ && has_code_; }

 private:
  void Learn(const Beacon& beacon);
  void ForgetCodes();
  void PlanFrame();

  uint8_t index_;
  Receiver receiver_;
  HoldoverClock clock_;

  uint8_t edition_ = 0;
  CodeTable codes_;
  uint8_t has_word_[kMaxCodeBytes / 16] = {};  // A bit for each.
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
