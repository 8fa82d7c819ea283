#include "device-backends/drivers/laser-sync/logic/holdover_clock.h"

namespace blinktrack {
namespace laser_sync {
namespace {

// How far off a beacon's time may be, from the radio's slicer and the polling of its output.
constexpr TickSpan kJitter = Micros(80);
// A clock's rate may wander by one part in this many within a few seconds.
constexpr TickSpan kDriftDivisor = 4096;
// The period is averaged over one to two times this.
constexpr TickSpan kAveragingTime = Millis(3000);
constexpr TickSpan kMinPeriod = Millis(2);

}  // namespace

bool HoldoverClock::IsConsistent(uint8_t frames, TickSpan elapsed) const {
  if (!has_signal_ || frames == 0 || elapsed < kMinPeriod * frames) return false;
  if (period_ == 0) return true;
  const TickSpan error = elapsed - period_ * frames;
  return (error < 0 ? -error : error) < 2 * kJitter + uncertainty_per_frame_ * frames;
}

void HoldoverClock::Correct(uint8_t count, Ticks edge) {
  const uint8_t frames = count - beacon_count_;
  if (IsConsistent(frames, Since(beacon_edge_, edge))) {
    older_.frames += frames;
    newer_.frames += frames;
    period_ = Since(older_.time, edge) / older_.frames;
    uncertainty_per_frame_ =
        static_cast<uint16_t>(2 * kJitter) / older_.frames + period_ / kDriftDivisor;
    if (Since(newer_.time, edge) > kAveragingTime) {
      older_ = newer_;
      newer_ = {edge, 0};
    }
  } else {
    // The base has restarted or missed an edge, or the cameras have another rate.
    older_ = newer_ = {edge, 0};
    period_ = 0;
  }
  has_signal_ = true;
  count_ = beacon_count_ = count;
  edge_ = beacon_edge_ = edge;
  uncertainty_ = kJitter + uncertainty_per_frame_;
}

bool HoldoverClock::Advance(Ticks now) {
  if (!has_signal_) return false;
  has_signal_ = Since(beacon_edge_, now) < kTimeout;
  bool changed = !has_signal_;
  for (; period_ > 0 && Since(edge_, now) >= period_; changed = true) {
    edge_ += period_;
    uncertainty_ += uncertainty_per_frame_;
    ++count_;
  }
  return changed;
}

}  // namespace laser_sync
}  // namespace blinktrack
