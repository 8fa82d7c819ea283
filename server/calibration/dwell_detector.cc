#include "server/calibration/dwell_detector.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "server/hub/sample_messages.h"

namespace blinktrack {
namespace {

using namespace std::chrono_literals;

// In picture widths: a hand's tremor, and how far it may wander from a target that it has not left.
constexpr double kTremor = 0.012;
constexpr double kWander = 0.05;
// A pen that blinks is dark for less than the first. A reflection may flicker for the second.
constexpr Duration kMaxBlink = 300ms;
constexpr Duration kMaxFlicker = 1s;

constexpr size_t kMaxRests = 1024;

}  // namespace

void DwellDetector::Restart(std::optional<Vec2> left) {
  left_ = left;
  for (Rest& rest : rests_) rest.old = true;
}

void DwellDetector::Take(const v1::BlobFrame& frame) {
  const Time now = TimeOf(frame.header().capture_time());
  if (!first_frame_) first_frame_ = now;
  width_ = static_cast<int>(frame.width());
  height_ = static_cast<int>(frame.height());
  std::erase_if(rests_, [&](const Rest& rest) {
    // A place that a pen only passed through is forgotten as soon as any.
    const bool lasting = rest.old && rest.seen_at - rest.since > kMaxBlink;
    return now - rest.seen_at > (lasting ? kMaxFlicker : kMaxBlink);
  });
  for (const v1::Blob& blob : frame.blobs()) {
    const Vec2 place = {blob.x(), blob.y()};
    const auto near = [&](Vec2 other, double widths) {
      return Distance(other, place) < widths * width_;
    };
    const auto rest =
        std::ranges::find_if(rests_, [&](const Rest& each) { return near(each.place, kTremor); });
    if (rest == rests_.end()) {
      const bool old = now - *first_frame_ < kSurvey || (left_ && near(*left_, kWander));
      if (rests_.size() < kMaxRests) rests_.push_back({place, now, now, 0, blob.area(), old});
      continue;
    }
    // Later sightings weigh more, since the first were made as the hand arrived.
    const double weight = ToSeconds(now - rest->since) + 1e-6;
    rest->place = rest->place + (place - rest->place) * (weight / (rest->weight += weight));
    rest->seen_at = now;
    rest->area = blob.area();
  }
}

std::vector<DwellDetector::Held> DwellDetector::HeldFor(double seconds) const {
  std::vector<Held> held;
  for (const Rest& rest : rests_) {
    if (rest.old || ToSeconds(rest.seen_at - rest.since) < seconds) continue;
    const auto [x, y] = rest.place;
    const double clear = std::min({x, y, width_ - 1 - x, height_ - 1 - y}) -
                         std::sqrt(rest.area * std::numbers::inv_pi);
    held.push_back({rest.place, ToSeconds(rest.seen_at - rest.since), clear < 1});
  }
  return held;
}

}  // namespace blinktrack
