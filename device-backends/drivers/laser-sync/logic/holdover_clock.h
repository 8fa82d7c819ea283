#pragma once

#include "device-backends/drivers/laser-sync/logic/sync_types.h"

namespace blinktrack {
namespace laser_sync {

// A pen's own count of the frames. It measures their length by its own clock, so that clock's error
// does not matter, and it knows how far off it may be.
class HoldoverClock {
 public:
  // With no beacon for this long, it stops.
  static constexpr TickSpan kTimeout = Millis(1000);

  // A beacon has named this edge's count.
  void Correct(uint8_t count, Ticks edge);
  // Returns whether a frame has begun, or it has stopped.
  bool Advance(Ticks now);

  bool hears() const { return hears_; }
  bool locked() const { return hears_ && period_ > 0 && uncertainty_ < period_ / 8; }
  uint8_t count() const { return count_; }
  Ticks edge() const { return edge_; }
  TickSpan period() const { return period_; }
  // How far `edge` and the next may be from the truth.
  TickSpan uncertainty() const { return uncertainty_; }

 private:
  // An edge that the frames are measured from.
  struct Mark {
    Ticks time;
    uint16_t frames;  // To the latest beacon.
  };

  bool Agrees(uint8_t frames, TickSpan elapsed) const;

  bool hears_ = false;
  uint8_t heard_count_ = 0;
  Ticks heard_edge_ = 0;
  Mark older_ = {};
  Mark newer_ = {};

  TickSpan period_ = 0;
  TickSpan doubt_for_each_frame_ = 0;
  uint8_t count_ = 0;
  Ticks edge_ = 0;
  TickSpan uncertainty_ = 0;
};

}  // namespace laser_sync
}  // namespace blinktrack
