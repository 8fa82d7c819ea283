#include "server/pipelines/wall/identity/steady_pen_tracker.h"

#include <algorithm>
#include <cmath>

namespace blinktrack {
namespace {

// Lengths are in camera widths.
constexpr double kSteadyDotVariance = 0.001 * 0.001;
// The association gate around a track's predicted position, and its growth for each second unseen.
constexpr double kAssociationGate = 0.04;
constexpr double kAssociationGatePerS = 1.5;
// The gate for a jump: one dot vanishes just as another appears. A streak adds twice its length.
constexpr double kJumpGate = 0.25;

// A track without a dot is hidden in another's within this distance of that dot's edge.
constexpr double kHidingGate = 0.018;
// A younger track may be a piece that broke off the other's dot.
constexpr int kMinSightingsToHide = 3;
// A dot that is this much larger than its tracks' own surely holds two pens. In a smaller one, a
// hidden pen may have been switched off, so it is lifted after this time.
constexpr double kTwoPensAreaRatio = 1.3;
constexpr double kMaxHiddenS = 2;
// Lowers a hidden track's score, so that two tracks in one dot do not take it in turns.
constexpr double kHiddenScoreShare = 0.05;

// A pen coasts on its velocity for this long after the last sighting.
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
  assignments_.reserve(kMaxTrackedDots);
  pairings_.reserve(kMaxTrackedDots);
}

void SteadyPenTracker::Clear() {
  tracks_.clear();
  LiftUnseenSince(Time::max());
}

void SteadyPenTracker::Step(const Exposure& exposure) {
  const std::span<const Dot> dots =
      exposure.dots.first(std::min(exposure.dots.size(), kMaxTrackedDots));
  // Drops the tracks of pens that LiftUnseenSince lifted while no frames came.
  std::erase_if(tracks_, [&](const Track& track) {
    return track.pen != kNone && pen(track.pen).stroke == 0;
  });
  for (Track& track : tracks_) {
    track.motion.Predict(std::min(exposure.seconds, 1.0), kHandProcessNoise);
    track.dot_index = kNone;
  }
  assignments_.assign(dots.size(), {});
  AssociateNearby(dots);
  FindHidden(dots);
  AssociateJumps(dots);

  for (int index = 0; index < std::ssize(tracks_); ++index) {
    Track& track = tracks_[index];
    if (Update(index, exposure)) continue;
    if (track.pen != kNone) pen(track.pen).stroke = 0;
    track.sightings = 0;
  }
  std::erase_if(tracks_, [](const Track& track) { return track.sightings == 0; });
  AddNewTracks(dots);
  for (Track& track : tracks_) AssignPenId(track);
  for (const Track& track : tracks_) {
    if (track.pen != kNone) Report(track, exposure);
  }
}

// The innovation's density is Student's t with four degrees of freedom, since hands jerk more often
// than a Gaussian allows.
double SteadyPenTracker::Score(const Track& track, const Dot& dot) const {
  const double variance = track.motion.position_variance + kSteadyDotVariance;
  const double tail = 1 + (dot.position - track.motion.position).SquaredLength() / (4 * variance);
  const double colour = colours_.empty() || !dot.colour ? 1 : track.colour.Likelihood(*dot.colour);
  return colour * (track.hidden_s ? kHiddenScoreShare : 1) / (variance * tail * tail * tail);
}

bool SteadyPenTracker::HasOtherColour(const Dot& dot, const Track& track) const {
  return !colours_.empty() && dot.colour && track.colour.Contradicts(*dot.colour);
}

void SteadyPenTracker::Assign(int track, int dot) {
  tracks_[track].dot_index = dot;
  assignments_[dot].owner = track;
}

// Greedy association by score, and then one pass of pairwise swaps that raise the joint score.
void SteadyPenTracker::AssociateNearby(std::span<const Dot> dots) {
  pairings_.clear();
  for (int index = 0; index < std::ssize(tracks_); ++index) {
    const Track& track = tracks_[index];
    const double gate = kAssociationGate + kAssociationGatePerS * std::min(track.unseen_s, 0.2) +
                        3 * std::sqrt(track.motion.position_variance);
    for (int dot = 0; dot < std::ssize(dots); ++dot) {
      const Vec2 position = dots[dot].position;
      if (std::min(Distance(position, track.motion.position),
                   Distance(position, track.dot.position)) < gate)
        pairings_.push_back({Score(track, dots[dot]), index, dot});
    }
  }
  std::ranges::sort(pairings_, std::greater(), &Pairing::score);
  for (const auto& [score, track, dot] : pairings_) {
    if (tracks_[track].dot_index == kNone && assignments_[dot].owner == kNone) Assign(track, dot);
  }
  for (const auto& [score, track, dot] : pairings_) {
    const int owner = assignments_[dot].owner;
    const int own_dot = tracks_[track].dot_index;
    if (owner == kNone || owner == track || own_dot == kNone) continue;
    if (score * Score(tracks_[owner], dots[own_dot]) >
        Score(tracks_[track], dots[own_dot]) * Score(tracks_[owner], dots[dot])) {
      Assign(track, dot);
      Assign(owner, own_dot);
    }
  }
}

void SteadyPenTracker::FindHidden(std::span<const Dot> dots) {
  const auto share = [](const Track& track, DotAssignment& assignment) {
    ++assignment.sharers;
    assignment.sharers_sum = assignment.sharers_sum + track.motion.position;
    assignment.largest_area_px = std::max(assignment.largest_area_px, track.dot.area_px);
  };
  for (const auto& [score, index, dot] : pairings_) {
    Track& track = tracks_[index];
    DotAssignment& assignment = assignments_[dot];
    if (track.dot_index != kNone || assignment.owner == kNone) continue;
    const Track& owner = tracks_[assignment.owner];
    // The distance to the owner's prediction counts too, since merged pens turn together.
    const double apart = std::min(Distance(track.motion.position, dots[dot].position),
                                  Distance(track.motion.position, owner.motion.position));
    if (apart > dots[dot].radius + kHidingGate * (track.hidden_s ? 2 : 1) ||
        std::min(track.sightings, owner.sightings) < kMinSightingsToHide)
      continue;
    if (assignment.sharers == 0) share(owner, assignment);
    share(track, assignment);
    track.dot_index = dot;
  }
}

void SteadyPenTracker::AssociateJumps(std::span<const Dot> dots) {
  for (int index = 0; index < std::ssize(tracks_); ++index) {
    const Track& track = tracks_[index];
    if (track.dot_index != kNone || track.unseen_s > 0 || track.hidden_s) continue;
    int nearest = kNone;
    double least = HUGE_VAL;
    for (int dot = 0; dot < std::ssize(dots); ++dot) {
      const Dot& own = dots[dot];
      const double jump = std::min(Distance(own.position, track.motion.position),
                                   Distance(own.position, track.dot.position));
      const double gate = kJumpGate + 2 * std::max(own.length, track.dot.length);
      if (assignments_[dot].owner != kNone || jump > std::min(gate, least)) continue;
      if (HasOtherColour(own, track)) continue;
      nearest = dot;
      least = jump;
    }
    if (nearest != kNone) Assign(index, nearest);
  }
}

bool SteadyPenTracker::Update(int index, const Exposure& exposure) {
  Track& track = tracks_[index];
  if (track.dot_index == kNone) {
    track.unseen_s += exposure.seconds;
    // A lost frame is no evidence that the pen is off, so the longer gap for a silence applies.
    const bool unwatched = exposure.unwatched(track.motion.position);
    return track.unseen_s <= std::max(stroke_gap_s_, unwatched ? ToSeconds(kBlinkingStrokeGap) : 0);
  }
  const Dot& dot = exposure.dots[track.dot_index];
  const DotAssignment& assignment = assignments_[track.dot_index];
  track.unseen_s = 0;
  if (assignment.sharers == 0) {
    track.motion.Correct(dot.position - track.motion.position, kSteadyDotVariance);
    track.dot = dot;
    track.hidden_s.reset();
    track.sightings = std::min(track.sightings + 1, kMinSightingsToHide);
    if (dot.colour) track.colour.Update(*dot.colour);
    return true;
  }
  // The dot measures the merged pens' centroid. Each keeps its offset from that, limited to the
  // dot's extent, and its own velocity, so that pens that cross come out on the right sides.
  const Vec2 offset = track.motion.position - assignment.sharers_sum * (1.0 / assignment.sharers);
  const double gate = dot.radius + kHidingGate / 2;
  const double within = gate / std::max(gate, offset.Length());
  track.motion.Correct(dot.position + offset * within - track.motion.position, kSteadyDotVariance);
  track.dot.position = dot.position;
  if (assignment.owner == index) {
    track.hidden_s.reset();
    return true;
  }
  const bool holds_two = dot.area_px > kTwoPensAreaRatio * assignment.largest_area_px;
  track.hidden_s = holds_two ? 0 : track.hidden_s.value_or(0) + exposure.seconds;
  return *track.hidden_s <= std::max(kMaxHiddenS, stroke_gap_s_);
}

void SteadyPenTracker::AddNewTracks(std::span<const Dot> dots) {
  for (int index = 0; index < std::ssize(dots) && tracks_.size() < kMaxTracks; ++index) {
    if (assignments_[index].owner != kNone) continue;
    const Dot& dot = dots[index];
    tracks_.push_back({.motion = {.position = dot.position,
                                  .position_variance = kSteadyDotVariance,
                                  .velocity_variance = kNewSpeedVariance},
                       .dot = dot,
                       .dot_index = index});
    if (dot.colour) tracks_.back().colour.Update(*dot.colour);
  }
}

void SteadyPenTracker::AssignPenId(Track& track) {
  if (track.dot_index == kNone) return;
  if (colours_.empty()) {
    const auto free = std::ranges::find(pens(), 0, &Pen::stroke);
    if (track.pen != kNone || free == pens().end()) return;
    track.pen = static_cast<int>(free - pens().begin());
    pen(track.pen).stroke = NewStroke();
    return;
  }
  const std::optional<LaserColour> colour = track.colour.Decision();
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
    holder->pen = kNone;  // The holder has lost its dot, so this track continues its stroke.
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
