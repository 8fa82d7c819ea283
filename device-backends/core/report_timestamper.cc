#include "device-backends/core/report_timestamper.h"

#include <algorithm>

namespace blinktrack {
namespace {

// This many in one read have waited for a stalled host. If its buffer overflowed it kept the
// oldest, so they follow on from the last report, however long ago that was.
constexpr int kBacklogReports = 8;
// One interval moves the period by this share of the difference, and counts as at most double.
constexpr double kPeriodFollowing = 0.05;

}  // namespace

Time ReportTimestamper::Date(Time arrival, int index, int count) {
  Time date = arrival - FromSeconds(period_.count() * (count - 1 - index));
  if (previous_ && count >= kBacklogReports)
    date = std::min(date, *previous_ + FromSeconds(period_.count()));
  if (previous_ && previous_alone_ && count == 1 && date > *previous_) {
    const Seconds interval = std::min<Seconds>({date - *previous_, 2 * period_, Seconds(60)});
    period_ += kPeriodFollowing * (interval - period_);
  }
  previous_ = date;
  previous_alone_ = count == 1;
  return date;
}

}  // namespace blinktrack
