#include "server/pipelines/timing/device_clock.h"

#include <algorithm>
#include <span>
#include <utility>

#include "device-backends/base/median.h"

namespace blinktrack {
namespace {

// Long enough to hold one prompt arrival even on a busy host.
constexpr Duration kWindow = std::chrono::milliseconds(500);
// A silence adds no more than this to a window, which might otherwise hold only backlog.
constexpr Duration kMaxCountedSilence = kWindow / 4;
// The median of this many slopes rejects one window that holds a pause.
constexpr size_t kMinSlopes = 3;
// A device may run at another rate than it was told, but not by more than this factor.
constexpr double kMaxSlope = 200;
// Keeps the arithmetic in range whatever a device sends.
constexpr double kMaxGapS = 1e8;

}  // namespace

Time DeviceClock::Observe(double device_s, Time arrival) {
  const Duration silence = arrival - std::exchange(last_arrival_, arrival);
  if (window_) *window_ += std::min(silence, kMaxCountedSilence);
  if (window_ >= kWindow) CloseWindow();
  const Point point = {device_s, arrival};
  const Duration delay = anchor_ ? arrival - ToHost(device_s) : Duration::zero();
  if (!window_) {
    window_ = Duration::zero();
    min_delay_ = Duration::max();
  }
  if (delay <= min_delay_ || delay <= Duration::zero()) {
    least_delayed_ = point;
    min_delay_ = std::max(delay, Duration::zero());
  }
  if (delay > Duration::zero()) return arrival - delay;
  anchor_ = point;
  return arrival;
}

Time DeviceClock::ToHost(double device_s) const {
  const Point anchor = anchor_.value_or(Point{});
  const double since_s = (device_s - anchor.device_s) * slope_;
  return anchor.arrival + FromSeconds(std::clamp(since_s, -kMaxGapS, kMaxGapS));
}

double DeviceClock::ToDevice(Time time) const {
  const Point anchor = anchor_.value_or(Point{});
  return anchor.device_s + ToSeconds(time - anchor.arrival) / slope_;
}

void DeviceClock::Reset() {
  anchor_.reset();
  previous_least_delayed_.reset();
  window_.reset();
}

void DeviceClock::CloseWindow() {
  anchor_ = least_delayed_;
  window_.reset();
  if (!previous_least_delayed_) {
    previous_least_delayed_ = least_delayed_;
    return;
  }
  // Two points close together would give a slope that is mostly jitter.
  const Duration apart = least_delayed_.arrival - previous_least_delayed_->arrival;
  if (apart < kWindow / 2) return;
  const double slope =
      ToSeconds(apart) / (least_delayed_.device_s - previous_least_delayed_->device_s);
  previous_least_delayed_ = least_delayed_;
  if (!(slope > 1 / kMaxSlope && slope < kMaxSlope)) return;
  slopes_.at(slope_count_++ % slopes_.size()) = slope;
  if (slope_count_ < kMinSlopes) return;
  auto copy = slopes_;
  slope_ = MedianInPlace(std::span(copy).first(std::min(slope_count_, copy.size())));
}

}  // namespace blinktrack
