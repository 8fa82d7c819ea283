#include "server/pipelines/timing/rate_monitor.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "device-backends/base/median.h"

namespace blinktrack {
namespace {

// The rate is the median over this many frames, so a stall or a lost frame does not count.
constexpr size_t kIntervalsToMeasure = 25;
// A frame may be this much longer than a slot, so that 29.97 Hz counts as 30.
constexpr double kIntervalTolerance = 1.02;

}  // namespace

void RateMonitor::OnFrame(size_t camera, const std::string& name, Time capture_time) {
  Camera& own = cameras_.at(camera);
  own.intervals_s.push_back(ToSeconds(capture_time - std::exchange(own.last_frame, capture_time)));
  if (own.intervals_s.size() < kIntervalsToMeasure) return;
  const double interval_s = MedianOf(own.intervals_s);
  own.intervals_s.clear();
  if (interval_s <= kIntervalTolerance * slot_.count()) {
    own.warning.clear();
  } else if (own.warning.empty()) {
    own.warning = fmt::format(
        "{} is too slow for slot_seconds = {}: at {:.0f} Hz it misses slots, so pens are named "
        "late or not at all. Run it at {:.0f} Hz or more, or give the pens longer slots.",
        name, slot_.count(), 1 / interval_s, std::ceil(1 / slot_.count()));
  }
}

std::string_view RateMonitor::warning() const {
  for (const Camera& camera : cameras_) {
    if (!camera.warning.empty()) return camera.warning;
  }
  return {};
}

}  // namespace blinktrack
