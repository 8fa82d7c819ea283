// Keeps a pen's frame count between beacons, with a bound on its timing error. The frame period is
// measured by the pen's own clock, so a constant error in that clock's rate cancels.
#pragma once

#include "device-backends/drivers/laser-sync/logic/sync_types.h"

namespace blinktrack {
namespace laser_sync {

class HoldoverClock {
 public:
  // The clock stops after this long without a beacon.
  static constexpr TickSpan kTimeout = Millis(1000);

  // Takes a beacon's count, and the time of its sync edge.
  void Correct(uint8_t count, Ticks edge);
  // Returns whether a frame has begun, or the clock has just timed out.
  bool Advance(Ticks now);

  bool has_signal() const { return has_signal_; }
  bool locked() const { return has_signal_ && period_ > 0 && uncertainty_ < period_ / 8; }
  uint8_t count() const { return count_; }
  Ticks edge() const { return edge_; }
  TickSpan period() const { return period_; }
  // The error bound on `edge` and on the next edge.
  TickSpan uncertainty() const { return uncertainty_; }

 private:
  // An edge from which the period is measured.
  struct Mark {
    Ticks time;
    uint16_t frames;  // From this edge to the latest beacon's.
  };

  bool IsConsistent(uint8_t frames, TickSpan elapsed) const;

  bool has_signal_ = false;
  uint8_t beacon_count_ = 0;
  Ticks beacon_edge_ = 0;
  Mark older_ = {};
  Mark newer_ = {};

  TickSpan period_ = 0;
  TickSpan uncertainty_per_frame_ = 0;
  uint8_t count_ = 0;
  Ticks edge_ = 0;
  TickSpan uncertainty_ = 0;
};

}  // namespace laser_sync
}  // namespace blinktrack
