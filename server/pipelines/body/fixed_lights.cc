#include "server/pipelines/body/fixed_lights.h"

#include <algorithm>

namespace blinktrack {
namespace {

// A light within this distance of its place, plus this share of its radius, has not moved.
constexpr double kStillPx = 0.5;
constexpr double kStillRadiusShare = 0.1;
constexpr std::chrono::milliseconds kFixedAfter{700};
// A fixed light that a passer-by hides is remembered for this long.
constexpr std::chrono::seconds kFixedMemory{10};
constexpr size_t kMaxRememberedPlaces = 256;

}  // namespace

void FixedLights::OnFrame(std::span<BodyLight> lights, Time time) {
  const std::optional<Time> previous = std::exchange(time_, time);
  const bool crowded = places_.size() > kMaxRememberedPlaces;
  std::erase_if(places_, [&](const Place& place) {
    const bool fixed = place.seen - place.still_since >= kFixedAfter;
    return place.seen != previous && (!fixed || crowded || time - place.seen > kFixedMemory);
  });
  places_by_light_.clear();
  for (BodyLight& light : lights) {
    const double limit = Squared(kStillPx + kStillRadiusShare * light.radius_px);
    const auto is_here = [&](const Place& place) {
      return (place.pixel - light.pixel).squaredNorm() < limit;
    };
    const size_t index = std::ranges::find_if(places_, is_here) - places_.begin();
    if (index == places_.size())
      places_.push_back({light.pixel, previous ? time : time - kFixedAfter});
    Place& place = places_[index];
    place.seen = time;
    light.fixed = time - place.still_since >= kFixedAfter;
    light.stray = place.stray;
    places_by_light_.push_back(index);
  }
}

bool FixedLights::HasStrayNear(const Vector2d& pixel, double reach_px) const {
  return std::ranges::any_of(places_, [&](const Place& place) {
    return place.stray && (place.pixel - pixel).norm() < reach_px;
  });
}

void FixedLights::MarkOwned(size_t light) {
  Place& place = places_[places_by_light_[light]];
  place.still_since = place.seen;
}

void FixedLights::MarkUnowned(size_t light) {
  Place& place = places_[places_by_light_[light]];
  place.stray = place.seen - place.still_since >= kFixedAfter;
}

}  // namespace blinktrack
