#include "server/pipelines/pen_roster.h"

#include <algorithm>
#include <cmath>

namespace blinktrack {
namespace {

// How sure the tracker must be to start a stroke, and to go on with one.
constexpr float kSureToStart = 0.99F;
constexpr float kSureToContinue = 0.8F;
// A pen that misses this many dots in a row is off, even before it has lingered its full time.
constexpr int kMissesToLift = 10;
// One missed dot does not hand a pen to another light with its code, such as its own reflection.
constexpr int kMissesToYield = 2;
// Another light continues a stroke if it is this near, in camera widths, to where the pen was due.
constexpr double kReach = 0.03;
constexpr double kReachPerSecond = 1;
// A steady pen that was there in the last frame has leapt, if a new dot comes this near just as it
// goes.
constexpr double kLeapReach = 0.25;

// A prediction runs on for at most this long, or for the second time once a dot has been missed.
constexpr double kCoastS = 0.14;
constexpr double kCoastAfterMissS = 0.03;

}  // namespace

void PenRoster::Step(double seconds, Time capture_time, PenSet lit, std::span<const Light> lights) {
  for (Pen& pen : pens_) {
    pen.unseen_s += seconds;
    if (pen.unseen_s > ToSeconds(kLinger)) pen.stroke = 0;
    if (pen.unseen_s > (pen.missed_dots > 0 ? kCoastAfterMissS : kCoastS)) pen.velocity = {};
    pen.position = pen.position + pen.velocity * seconds;
    pen.observed = false;
  }
  std::ranges::fill(candidates_, Candidate());
  if (steady_) NominateSteady(lights);
  for (const Light& light : lights) {
    if (!steady_ && light.sighting != Light::Sighting::kUnseen && !light.fixed)
      Nominate(light, lit);
  }
  for (int index = 0; index < std::ssize(pens_); ++index) {
    Pen& pen = pens_[index];
    const Candidate& candidate = candidates_[index];
    if (candidate.light != nullptr) {
      Confirm(pen, *candidate.light, capture_time);
    } else if (pen.stroke != 0 && Contains(lit, index) && !candidate.hidden) {
      if (++pen.missed_dots >= kMissesToLift) pen.stroke = 0;
    }
  }
}

void PenRoster::Nominate(const Light& light, PenSet lit) {
  const auto [index, probability] = light.belief.Likeliest();
  const Pen& pen = pens_[index];
  Candidate& candidate = candidates_[index];
  const bool incumbent = pen.stroke != 0 && pen.light == light.serial;
  if (light.sighting != Light::Sighting::kSeen) {
    candidate.hidden |= incumbent;
  } else if (!Contains(lit, index)) {
    return;
  } else if (incumbent) {
    if (probability >= kSureToContinue) candidate.light = &light;
  } else if (probability >= kSureToStart && light.sightings > 1 && candidate.light == nullptr &&
             (pen.stroke == 0 || pen.missed_dots >= kMissesToYield)) {
    candidate.light = &light;
  }
}

void PenRoster::NominateSteady(std::span<const Light> lights) {
  const auto owner = [&](const Light& light) {
    return std::ranges::find_if(
               pens_,
               [&](const Pen& pen) { return pen.stroke != 0 && pen.light == light.serial; }) -
           pens_.begin();
  };
  for (const Light& light : lights) {
    const ptrdiff_t index = owner(light);
    if (index == std::ssize(pens_) || light.sighting == Light::Sighting::kUnseen) continue;
    candidates_[index] = light.sighting == Light::Sighting::kSeen ? Candidate{.light = &light}
                                                                  : Candidate{.hidden = true};
  }
  for (const Light& light : lights) {
    if (light.sighting != Light::Sighting::kSeen || owner(light) < std::ssize(pens_)) continue;
    const std::optional<size_t> index = SteadyPenFor(light);
    if (!index) continue;
    candidates_[*index].light = &light;
    pens_[*index].light = light.serial;
  }
}

// The nearest pen that has lost its own dot and could have come here, or else the first that is
// free.
std::optional<size_t> PenRoster::SteadyPenFor(const Light& light) const {
  std::optional<size_t> chosen;
  double nearest = HUGE_VAL;
  for (size_t index = pens_.size(); index-- > 0;) {
    const Pen& pen = pens_[index];
    if (candidates_[index].light != nullptr || candidates_[index].hidden) continue;
    const double jump = std::sqrt(std::min((light.dot.position - pen.position).SquaredLength(),
                                           (light.dot.position - pen.seen_place).SquaredLength()));
    const double reach = pen.missed_dots == 0 && light.sightings == 1
                             ? kLeapReach
                             : kReach + kReachPerSecond * pen.unseen_s;
    if (pen.stroke == 0 ? nearest < HUGE_VAL : jump > std::min(reach, nearest)) continue;
    chosen = index;
    if (pen.stroke != 0) nearest = jump;
  }
  return chosen;
}

void PenRoster::Confirm(Pen& pen, const Light& light, Time capture_time) {
  const double jump = std::sqrt((light.dot.position - pen.position).SquaredLength());
  const bool continues = pen.stroke != 0 && (pen.light == light.serial ||
                                             jump < kReach + kReachPerSecond * pen.unseen_s);
  pen = {.stroke = continues ? pen.stroke : next_stroke_++,
         .position = light.dot.position,
         .velocity = light.motion.velocity,
         .area_px = light.dot.area_px,
         .observed = true,
         .light = light.serial,
         .seen_place = light.dot.position,
         .seen_at = capture_time};
}

std::optional<Time> PenRoster::OldestSighting() const {
  std::optional<Time> oldest;
  for (const Pen& pen : pens_) {
    if (pen.stroke != 0) oldest = std::min(pen.seen_at, oldest.value_or(pen.seen_at));
  }
  return oldest;
}

void PenRoster::LiftUnseenSince(Time time) {
  for (Pen& pen : pens_) {
    if (pen.seen_at <= time) pen.stroke = 0;
    pen.observed = false;
  }
}

}  // namespace blinktrack
