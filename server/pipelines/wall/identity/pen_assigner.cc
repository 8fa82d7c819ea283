#include "server/pipelines/wall/identity/pen_assigner.h"

#include <algorithm>

namespace blinktrack {
namespace {

// The posterior probabilities needed to start a stroke, and to continue one.
constexpr float kMinProbabilityToStart = 0.99F;
constexpr float kMinProbabilityToContinue = 0.8F;
// After a crossing, free-running pens take longer to show which is which.
constexpr float kMinProbabilityToContinueFreeRunning = 0.95F;
// A pen that misses this many dots in a row is off, even before the stroke gap is over. The
// number grows with a gap that is longer than the default.
constexpr int kMissesToLift = 10;
// One missed dot does not move a pen to another track with its code, such as its own reflection.
constexpr int kMissesToYield = 2;
// Another track continues a stroke within this gate, in camera widths, of the predicted position.
constexpr double kStrokeGate = 0.03;
constexpr double kStrokeGatePerS = 1;

// A pen coasts on its velocity for at most the first time, or the second once a dot is missed.
constexpr double kCoastS = 0.14;
constexpr double kCoastAfterMissS = 0.03;

}  // namespace

PenAssigner::PenAssigner(const Schedule& schedule, Duration stroke_gap)
    : PenTracker(schedule.pens()),
      stroke_gap_s_(ToSeconds(stroke_gap)),
      misses_to_lift_(static_cast<int>(kMissesToLift *
                                       std::max(1.0, Seconds(stroke_gap) / kBlinkingStrokeGap))),
      free_running_(schedule.free_running()),
      model_(schedule),
      tracker_(IdentityPosterior(model_.hypotheses())),
      histories_(schedule.pens()),
      candidates_(schedule.pens()) {}

void PenAssigner::Clear() {
  tracker_.Clear();
  LiftUnseenSince(Time::max());
}

void PenAssigner::Step(const Exposure& exposure) {
  tracker_.Step(exposure.seconds, model_.Advance(exposure.seconds, exposure.lit), exposure.dots,
                exposure.unwatched);
  const PenSet lit = free_running_ ? InferredLit() : exposure.lit;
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
    if (light.sighting != LightTrack::Sighting::kUnseen && !light.fixed) Nominate(light, lit);
  }
  for (int index = 0; index < std::ssize(histories_); ++index) {
    const Candidate& candidate = candidates_[index];
    if (candidate.light != nullptr) {
      Confirm(index, *candidate.light, exposure.capture_time);
    } else if (pen(index).stroke != 0 && Contains(lit, index) && !candidate.hidden) {
      if (++histories_[index].missed_dots >= misses_to_lift_) pen(index).stroke = 0;
    }
  }
}

PenSet PenAssigner::InferredLit() const {
  PenSet lit = ~PenSet{0};
  for (const LightTrack& light : tracker_.lights()) {
    if (light.sighting == LightTrack::Sighting::kSeen || light.expected > 0.5) continue;
    const auto own = std::ranges::find(histories_, light.serial, &History::light);
    if (own != histories_.end()) lit &= ~(PenSet{1} << (own - histories_.begin()));
  }
  return lit;
}

void PenAssigner::Nominate(const LightTrack& light, PenSet lit) {
  const auto [index, probability] = light.posterior.Likeliest();
  if (index >= std::ssize(histories_)) return;  // A foreign code.
  const bool on = pen(index).stroke != 0;
  const History& history = histories_[index];
  Candidate& candidate = candidates_[index];
  const bool incumbent = on && history.light == light.serial;
  if (light.sighting != LightTrack::Sighting::kSeen) {
    candidate.hidden |= incumbent;
  } else if (!Contains(lit, index)) {
    return;
  } else if (incumbent) {
    if (probability >=
        (free_running_ ? kMinProbabilityToContinueFreeRunning : kMinProbabilityToContinue))
      candidate.light = &light;
  } else if (probability >= kMinProbabilityToStart && light.sightings > 1 &&
             candidate.light == nullptr && (!on || history.missed_dots >= kMissesToYield)) {
    candidate.light = &light;
  }
}

void PenAssigner::Confirm(int index, const LightTrack& light, Time capture_time) {
  Pen& own = pen(index);
  History& history = histories_[index];
  const double jump = Distance(light.dot.position, own.position);
  const bool continues =
      own.stroke != 0 &&
      (history.light == light.serial || jump < kStrokeGate + kStrokeGatePerS * history.unseen_s);
  own = {.stroke = continues ? own.stroke : NewStroke(),
         .position = light.dot.position,
         .velocity = light.motion.velocity,
         .area_px = light.dot.area_px,
         .observed = true,
         .seen_at = capture_time};
  history = {.light = light.serial};
}

}  // namespace blinktrack
