#include "server/pipelines/wall/identity/pen_assigner.h"

#include <algorithm>
#include <cmath>

namespace blinktrack {
namespace {

// How sure the tracker must be to start a stroke, and to go on with one.
constexpr float kSureToStart = 0.99F;
constexpr float kSureToContinue = 0.8F;
// A pen that misses this many dots in a row is off, even before the stroke gap is over. The
// number grows with a gap that is longer than the default.
constexpr int kMissesToLift = 10;
// One missed dot does not hand a pen to another light with its code, such as its own reflection.
constexpr int kMissesToYield = 2;
// Another light continues a stroke if it is this near, in camera widths, to where the pen was due.
constexpr double kReach = 0.03;
constexpr double kReachPerSecond = 1;

// A prediction runs on for at most this long, or for the second time once a dot has been missed.
constexpr double kCoastS = 0.14;
constexpr double kCoastAfterMissS = 0.03;

}  // namespace

PenAssigner::PenAssigner(int pens, Duration stroke_gap)
    : PenTracker(pens),
      stroke_gap_s_(ToSeconds(stroke_gap)),
      misses_to_lift_(static_cast<int>(kMissesToLift *
                                       std::max(1.0, Seconds(stroke_gap) / kBlinkingStrokeGap))),
      tracker_(IdentityPosterior(pens)),
      histories_(pens),
      candidates_(pens) {}

void PenAssigner::Clear() {
  tracker_.Clear();
  LiftUnseenSince(Time::max());
}

void PenAssigner::Step(const Exposure& exposure) {
  tracker_.Step(exposure.seconds, exposure.lit, exposure.dots, exposure.unwatched);
  for (int index = 0; index < std::ssize(histories_); ++index) {
    Pen& own = pen(index);
    History& history = histories_[index];
    history.unseen_s += exposure.seconds;
    if (history.unseen_s > stroke_gap_s_) own.stroke = 0;
    if (history.unseen_s > (history.missed_dots > 0 ? kCoastAfterMissS : kCoastS))
      own.velocity = {};
    own.position = own.position + own.velocity * exposure.seconds;
    own.observed = false;
  }
  std::ranges::fill(candidates_, Candidate());
  for (const LightTrack& light : tracker_.lights()) {
    if (light.sighting != LightTrack::Sighting::kUnseen && !light.fixed)
      Nominate(light, exposure.lit);
  }
  for (int index = 0; index < std::ssize(histories_); ++index) {
    const Candidate& candidate = candidates_[index];
    if (candidate.light != nullptr) {
      Confirm(index, *candidate.light, exposure.capture_time);
    } else if (pen(index).stroke != 0 && Contains(exposure.lit, index) && !candidate.hidden) {
      if (++histories_[index].missed_dots >= misses_to_lift_) pen(index).stroke = 0;
    }
  }
}

void PenAssigner::Nominate(const LightTrack& light, PenSet lit) {
  const auto [index, probability] = light.posterior.Likeliest();
  const bool on = pen(index).stroke != 0;
  const History& history = histories_[index];
  Candidate& candidate = candidates_[index];
  const bool incumbent = on && history.light == light.serial;
  if (light.sighting != LightTrack::Sighting::kSeen) {
    candidate.hidden |= incumbent;
  } else if (!Contains(lit, index)) {
    return;
  } else if (incumbent) {
    if (probability >= kSureToContinue) candidate.light = &light;
  } else if (probability >= kSureToStart && light.sightings > 1 && candidate.light == nullptr &&
             (!on || history.missed_dots >= kMissesToYield)) {
    candidate.light = &light;
  }
}

void PenAssigner::Confirm(int index, const LightTrack& light, Time capture_time) {
  Pen& own = pen(index);
  History& history = histories_[index];
  const double jump = Distance(light.dot.position, own.position);
  const bool continues = own.stroke != 0 && (history.light == light.serial ||
                                             jump < kReach + kReachPerSecond * history.unseen_s);
  own = {.stroke = continues ? own.stroke : NewStroke(),
         .position = light.dot.position,
         .velocity = light.motion.velocity,
         .area_px = light.dot.area_px,
         .observed = true,
         .seen_at = capture_time};
  history = {.light = light.serial};
}

}  // namespace blinktrack
