#include "blinktrack/freshness.h"

#include "blinktrack/samples.h"

namespace blinktrack {

Freshness::Clock::time_point Freshness::Note(const v1::Header& header, Clock::time_point now) {
  constexpr std::chrono::milliseconds kFreshFor{20};
  constexpr int kDriftOneIn = 5000;  // Two crystal clocks drift apart by less than this.
  const Clock::duration stamp = ToTimePoint(header.receive_time()).time_since_epoch();
  const Clock::duration delay = now.time_since_epoch() - stamp;
  min_delay_ = min_delay_ ? std::min(delay, *min_delay_ + (now - noted_at_) / kDriftOneIn) : delay;
  noted_at_ = now;
  return Clock::time_point(stamp + *min_delay_ + kFreshFor);
}

}  // namespace blinktrack
