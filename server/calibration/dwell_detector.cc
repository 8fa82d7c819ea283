#include "server/calibration/dwell_detector.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "server/hub/sample_messages.h"

namespace blinktrack {
namespace {

using namespace std::chrono_literals;

// In picture widths: a hand's tremor, and how far a pen may drift while still on the last target.
constexpr double kTremorRadius = 0.012;
constexpr double kDriftRadius = 0.05;
// The longest that a blinking pen, and a flickering reflection, stay dark.
constexpr Duration kBlinkTimeout = 300ms;
constexpr Duration kFlickerTimeout = 1s;

constexpr size_t kMaxDwells = 1024;

}  // namespace

void DwellDetector::Restart(std::optional<Vec2> previous) {
  previous_ = previous;
  for (Dwell& dwell : dwells_) dwell.ignored = true;
}

void DwellDetector::OnFrame(const v1::BlobFrame& frame) {
  const Time now = TimeOf(frame.header().capture_time());
  if (!first_frame_) first_frame_ = now;
  width_ = static_cast<int>(frame.width());
  height_ = static_cast<int>(frame.height());
  std::erase_if(dwells_, [&](const Dwell& dwell) {
    // Only an ignored dot that lasted gets the longer timeout, not one that a passing pen left.
    const bool lasting = dwell.ignored && dwell.seen_at - dwell.since > kBlinkTimeout;
    return now - dwell.seen_at > (lasting ? kFlickerTimeout : kBlinkTimeout);
  });
  for (const v1::Blob& blob : frame.blobs()) {
    const Vec2 pixel = {blob.x(), blob.y()};
    const auto near = [&](Vec2 other, double widths) {
      return Distance(other, pixel) < widths * width_;
    };
    const auto dwell = std::ranges::find_if(
        dwells_, [&](const Dwell& each) { return near(each.pixel, kTremorRadius); });
    if (dwell == dwells_.end()) {
      const bool ignored =
          now - *first_frame_ < kBackgroundTime || (previous_ && near(*previous_, kDriftRadius));
      if (dwells_.size() < kMaxDwells)
        dwells_.push_back({pixel, now, now, 0, blob.area(), ignored});
      continue;
    }
    // A weighted mean. Later sightings weigh more, since the hand was still settling at first.
    const double weight = ToSeconds(now - dwell->since) + 1e-6;
    dwell->pixel = dwell->pixel + (pixel - dwell->pixel) * (weight / (dwell->weight += weight));
    dwell->seen_at = now;
    dwell->area = blob.area();
  }
}

std::vector<DwellDetector::Held> DwellDetector::HeldFor(double seconds) const {
  std::vector<Held> held;
  for (const Dwell& dwell : dwells_) {
    if (dwell.ignored || ToSeconds(dwell.seen_at - dwell.since) < seconds) continue;
    const auto [x, y] = dwell.pixel;
    const double edge_margin = std::min({x, y, width_ - 1 - x, height_ - 1 - y}) -
                               std::sqrt(dwell.area * std::numbers::inv_pi);
    held.push_back({dwell.pixel, ToSeconds(dwell.seen_at - dwell.since), edge_margin < 1});
  }
  return held;
}

}  // namespace blinktrack
