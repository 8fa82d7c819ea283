#include "server/pipelines/wall/identity/steady_pen_tracker.h"

#include <algorithm>
#include <cmath>

namespace blinktrack {
namespace {

// Lengths are in camera widths.
constexpr double kSteadyDotVariance = 0.001 * 0.001;
// A track looks for its dot this far from where it is due, and further for each second unseen.
constexpr double kPairingReach = 0.04;
constexpr double kPairingReachPerS = 1.5;
// A dot that goes just as another comes this near has leapt. A streak adds twice its length.
constexpr double kLeapReach = 0.25;

// A track without a dot is hidden in another's within this distance of that dot's edge.
constexpr double kHidingReach = 0.018;
// A younger track may be a piece that broke off the other's dot.
constexpr int kMinSightingsToHide = 3;
// A dot that is this much larger than its tracks' own surely holds two pens. In a smaller one, a
// hidden pen may have been switched off, so it is lifted after this time.
constexpr double kTwoPensAreaRatio = 1.3;
constexpr double kMaxHiddenS = 2;
// Lowers a hidden track's score, so that two tracks in one dot do not take it in turns.
constexpr double kHiddenScoreShare = 0.05;

// A prediction runs on for this long after the last sighting.
constexpr double kSteadyCoastS = 0.04;
// These bound the time that a frame of noise can take.
constexpr size_t kMaxTracks = size_t{2} * kMaxPens;
constexpr size_t kMaxTrackedDots = 512;

}  // namespace

SteadyPenTracker::SteadyPenTracker(const Schedule& schedule, Duration stroke_gap)
    : PenTracker(schedule.pens()),
      colours_(schedule.colours()),
      stroke_gap_s_(ToSeconds(stroke_gap)) {
  tracks_.reserve(kMaxTracks);
  claims_.reserve(kMaxTrackedDots);
  pairings_.reserve(kMaxTrackedDots);
}

void SteadyPenTracker::Clear() {
  tracks_.clear();
  LiftUnseenSince(Time::max());
}

void SteadyPenTracker::Step(const Exposure& exposure) {
  const std::span<const Dot> dots =
      exposure.dots.first(std::min(exposure.dots.size(), kMaxTrackedDots));
  // The wall lifts pens itself when no frames come.
  std::erase_if(tracks_, [&](const Track& track) {
    return track.pen != kNone && pen(track.pen).stroke == 0;
  });
  for (Track& track : tracks_) {
    track.motion.Predict(std::min(exposure.seconds, 1.0), kHandAgility);
    track.dot_index = kNone;
  }
  claims_.assign(dots.size(), {});
  PairNearby(dots);
  FindHidden(dots);
  PairLeaps(dots);

  for (int index = 0; index < std::ssize(tracks_); ++index) {
    Track& track = tracks_[index];
    if (Update(index, exposure)) continue;
    if (track.pen != kNone) pen(track.pen).stroke = 0;
    track.sightings = 0;
  }
  std::erase_if(tracks_, [](const Track& track) { return track.sightings == 0; });
  AddNewTracks(dots);
  for (Track& track : tracks_) Name(track);
  for (const Track& track : tracks_) {
    if (track.pen != kNone) Report(track, exposure);
  }
}

// The density of the dot's place is Student's with four degrees of freedom, since hands jerk more
// often than a Gaussian allows.
double SteadyPenTracker::Score(const Track& track, const Dot& dot) const {
  const double variance = track.motion.position_variance + kSteadyDotVariance;
  const double tail = 1 + (dot.position - track.motion.position).SquaredLength() / (4 * variance);
  const double colour = colours_.empty() || !dot.colour ? 1 : track.colour.Fit(*dot.colour);
  return colour * (track.hidden_s ? kHiddenScoreShare : 1) / (variance * tail * tail * tail);
}

bool SteadyPenTracker::HasOtherColour(const Dot& dot, const Track& track) const {
  return !colours_.empty() && dot.colour && track.colour.Contradicts(*dot.colour);
}

void SteadyPenTracker::Give(int track, int dot) {
  tracks_[track].dot_index = dot;
  claims_[dot].owner = track;
}

// The best pairings first, then any exchange of two dots that does better.
void SteadyPenTracker::PairNearby(std::span<const Dot> dots) {
  pairings_.clear();
  for (int index = 0; index < std::ssize(tracks_); ++index) {
    const Track& track = tracks_[index];
    const double reach = kPairingReach + kPairingReachPerS * std::min(track.unseen_s, 0.2) +
                         3 * std::sqrt(track.motion.position_variance);
    for (int dot = 0; dot < std::ssize(dots); ++dot) {
      const Vec2 place = dots[dot].position;
      if (std::min(Distance(place, track.motion.position), Distance(place, track.dot.position)) <
          reach)
        pairings_.push_back({Score(track, dots[dot]), index, dot});
    }
  }
  std::ranges::sort(pairings_, std::greater(), &Pairing::score);
  for (const auto& [score, track, dot] : pairings_) {
    if (tracks_[track].dot_index == kNone && claims_[dot].owner == kNone) Give(track, dot);
  }
  for (const auto& [score, track, dot] : pairings_) {
    const int owner = claims_[dot].owner;
    const int own_dot = tracks_[track].dot_index;
    if (owner == kNone || owner == track || own_dot == kNone) continue;
    if (score * Score(tracks_[owner], dots[own_dot]) >
        Score(tracks_[track], dots[own_dot]) * Score(tracks_[owner], dots[dot])) {
      Give(track, dot);
      Give(owner, own_dot);
    }
  }
}

void SteadyPenTracker::FindHidden(std::span<const Dot> dots) {
  const auto share = [](const Track& track, Claim& claim) {
    ++claim.sharers;
    claim.sharers_sum = claim.sharers_sum + track.motion.position;
    claim.largest_area_px = std::max(claim.largest_area_px, track.dot.area_px);
  };
  for (const auto& [score, index, dot] : pairings_) {
    Track& track = tracks_[index];
    Claim& claim = claims_[dot];
    if (track.dot_index != kNone || claim.owner == kNone) continue;
    const Track& owner = tracks_[claim.owner];
    // The owner's miss is taken off, since pens that stay together also turn together.
    const double apart = std::min(Distance(track.motion.position, dots[dot].position),
                                  Distance(track.motion.position, owner.motion.position));
    if (apart > dots[dot].radius + kHidingReach * (track.hidden_s ? 2 : 1) ||
        std::min(track.sightings, owner.sightings) < kMinSightingsToHide)
      continue;
    if (claim.sharers == 0) share(owner, claim);
    share(track, claim);
    track.dot_index = dot;
  }
}

void SteadyPenTracker::PairLeaps(std::span<const Dot> dots) {
  for (int index = 0; index < std::ssize(tracks_); ++index) {
    const Track& track = tracks_[index];
    if (track.dot_index != kNone || track.unseen_s > 0 || track.hidden_s) continue;
    int nearest = kNone;
    double least = HUGE_VAL;
    for (int dot = 0; dot < std::ssize(dots); ++dot) {
      const Dot& own = dots[dot];
      const double leap = std::min(Distance(own.position, track.motion.position),
                                   Distance(own.position, track.dot.position));
      const double reach = kLeapReach + 2 * std::max(own.length, track.dot.length);
      if (claims_[dot].owner != kNone || leap > std::min(reach, least)) continue;
      if (HasOtherColour(own, track)) continue;
      nearest = dot;
      least = leap;
    }
    if (nearest != kNone) Give(index, nearest);
  }
}

bool SteadyPenTracker::Update(int index, const Exposure& exposure) {
  Track& track = tracks_[index];
  if (track.dot_index == kNone) {
    track.unseen_s += exposure.seconds;
    // A camera's lost frame says nothing, so it ends a stroke only as a silence does.
    const bool unwatched = exposure.unwatched(track.motion.position);
    return track.unseen_s <= std::max(stroke_gap_s_, unwatched ? ToSeconds(kBlinkingStrokeGap) : 0);
  }
  const Dot& dot = exposure.dots[track.dot_index];
  const Claim& claim = claims_[track.dot_index];
  track.unseen_s = 0;
  if (claim.sharers == 0) {
    track.motion.Correct(dot.position - track.motion.position, kSteadyDotVariance);
    track.dot = dot;
    track.hidden_s.reset();
    track.sightings = std::min(track.sightings + 1, kMinSightingsToHide);
    if (dot.colour) track.colour.Weigh(*dot.colour);
    return true;
  }
  // The dot tells where the pens are together. Each keeps its place among them, as far as the dot
  // reaches, and its own velocity, so that pens that cross come out on the right sides.
  const Vec2 offset = track.motion.position - claim.sharers_sum * (1.0 / claim.sharers);
  const double reach = dot.radius + kHidingReach / 2;
  const double within = reach / std::max(reach, offset.Length());
  track.motion.Correct(dot.position + offset * within - track.motion.position, kSteadyDotVariance);
  track.dot.position = dot.position;
  if (claim.owner == index) {
    track.hidden_s.reset();
    return true;
  }
  const bool holds_two = dot.area_px > kTwoPensAreaRatio * claim.largest_area_px;
  track.hidden_s = holds_two ? 0 : track.hidden_s.value_or(0) + exposure.seconds;
  return *track.hidden_s <= std::max(kMaxHiddenS, stroke_gap_s_);
}

void SteadyPenTracker::AddNewTracks(std::span<const Dot> dots) {
  for (int index = 0; index < std::ssize(dots) && tracks_.size() < kMaxTracks; ++index) {
    if (claims_[index].owner != kNone) continue;
    const Dot& dot = dots[index];
    tracks_.push_back({.motion = {.position = dot.position,
                                  .position_variance = kSteadyDotVariance,
                                  .velocity_variance = kNewSpeedVariance},
                       .dot = dot,
                       .dot_index = index});
    if (dot.colour) tracks_.back().colour.Weigh(*dot.colour);
  }
}

void SteadyPenTracker::Name(Track& track) {
  if (track.dot_index == kNone) return;
  if (colours_.empty()) {
    const auto free = std::ranges::find(pens(), 0, &Pen::stroke);
    if (track.pen != kNone || free == pens().end()) return;
    track.pen = static_cast<int>(free - pens().begin());
    pen(track.pen).stroke = NewStroke();
    return;
  }
  const std::optional<LaserColour> colour = track.colour.Sure();
  if (!colour || (track.pen != kNone && colours_[track.pen] == *colour)) return;
  // A track whose colour has changed has passed from one pen to another.
  if (track.pen != kNone) pen(std::exchange(track.pen, kNone)).stroke = 0;
  const auto entry = std::ranges::find(colours_, *colour);
  if (entry == colours_.end()) return;
  const auto wanted = static_cast<int>(entry - colours_.begin());
  const auto holder = std::ranges::find(tracks_, wanted, &Track::pen);
  if (holder == tracks_.end()) {
    pen(wanted).stroke = NewStroke();
  } else if (holder->dot_index == kNone || holder->hidden_s) {
    holder->pen = kNone;  // It has lost its dot, so this is the same pen and the same stroke.
  } else {
    return;
  }
  track.pen = wanted;
}

void SteadyPenTracker::Report(const Track& track, const Exposure& exposure) {
  Pen& own = pen(track.pen);
  if (track.dot_index == kNone) {
    if (track.unseen_s > kSteadyCoastS) own.velocity = {};
    own.position = own.position + own.velocity * exposure.seconds;
    own.observed = false;
    return;
  }
  const Dot& dot = exposure.dots[track.dot_index];
  own = {.stroke = own.stroke,
         .position = track.hidden_s ? track.motion.position : dot.position,
         .velocity = track.motion.velocity,
         .area_px = track.dot.area_px,
         .observed = !track.hidden_s && !HasOtherColour(dot, track),
         .seen_at = exposure.capture_time};
}

}  // namespace blinktrack
