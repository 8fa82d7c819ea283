#include "device-backends/drivers/laser-sync/logic/holdover_clock.h"

namespace blinktrack {
namespace laser_sync {
namespace {

// How far off a beacon's time may be, from the radio's slicer and the polling of its output.
constexpr TickSpan kJitter = Micros(80);
// A clock's rate may wander by one part in this many within a few seconds.
constexpr TickSpan kSteadiness = 4096;
// The frames are measured over one to two times this.
constexpr TickSpan kMeasuredOver = Millis(3000);
constexpr TickSpan kMinPeriod = Millis(2);

}  // namespace

bool HoldoverClock::Agrees(uint8_t frames, TickSpan elapsed) const {
  if (!hears_ || frames == 0 || elapsed < kMinPeriod * frames) return false;
  if (period_ == 0) return true;
  const TickSpan error = elapsed - period_ * frames;
  return (error < 0 ? -error : error) < 2 * kJitter + doubt_for_each_frame_ * frames;
}

void HoldoverClock::Correct(uint8_t count, Ticks edge) {
  const uint8_t frames = count - heard_count_;
  if (Agrees(frames, Since(heard_edge_, edge))) {
    older_.frames += frames;
    newer_.frames += frames;
    period_ = Since(older_.time, edge) / older_.frames;
    doubt_for_each_frame_ =
        static_cast<uint16_t>(2 * kJitter) / older_.frames + period_ / kSteadiness;
    if (Since(newer_.time, edge) > kMeasuredOver) {
      older_ = newer_;
      newer_ = {edge, 0};
    }
  } else {
    // The base has restarted or missed an edge, or the cameras have another rate.
    older_ = newer_ = {edge, 0};
    period_ = 0;
  }
  hears_ = true;
  count_ = heard_count_ = count;
  edge_ = heard_edge_ = edge;
  uncertainty_ = kJitter + doubt_for_each_frame_;
}

bool HoldoverClock::Advance(Ticks now) {
  if (!hears_) return false;
  hears_ = Since(heard_edge_, now) < kTimeout;
  bool changed = !hears_;
  for (; period_ > 0 && Since(edge_, now) >= period_; changed = true) {
    edge_ += period_;
    uncertainty_ += doubt_for_each_frame_;
    ++count_;
  }
  return changed;
}

}  // namespace laser_sync
}  // namespace blinktrack
