#include "device-backends/core/report_timestamper.h"

#include <algorithm>

namespace blinktrack {
namespace {

// This many reports in one read mean that the host stalled. A buffer that overflows keeps the
// oldest, so they are timed forwards from the previous report, however long ago that was.
constexpr int kBacklogReports = 8;
// The weight of one interval in the period's moving average. An interval is capped at two periods.
constexpr double kPeriodSmoothing = 0.05;

}  // namespace

Time ReportTimestamper::Timestamp(Time arrival, int index, int count) {
  Time timestamp = arrival - FromSeconds(period_.count() * (count - 1 - index));
  if (previous_ && count >= kBacklogReports)
    timestamp = std::min(timestamp, *previous_ + FromSeconds(period_.count()));
  if (previous_ && previous_alone_ && count == 1 && timestamp > *previous_) {
    const Seconds interval = std::min<Seconds>({timestamp - *previous_, 2 * period_, Seconds(60)});
    period_ += kPeriodSmoothing * (interval - period_);
  }
  previous_ = timestamp;
  previous_alone_ = count == 1;
  return timestamp;
}

}  // namespace blinktrack
