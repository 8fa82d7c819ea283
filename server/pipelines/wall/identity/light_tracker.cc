#include "server/pipelines/wall/identity/light_tracker.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

namespace blinktrack {
namespace {

using enum LightTrack::Sighting;

constexpr double Square(double value) { return value * value; }

// Lengths are in camera widths, in which a C120's pixel is 0.0028.
constexpr double kDotVariance = Square(0.0006);
constexpr double kGateSigmas = 9;
// The birth density: new lights in a frame, for each square width. A pairing must score more.
constexpr double kBirthDensity = 0.05;
constexpr double kMinShare = 1e-6;

// A pen is switched off about once in this time.
constexpr double kMeanStrokeS = 3;
// A floor on `presence`, so that a dot that fades for a moment is still followed.
constexpr double kMinPresence = 0.02;
// A track is deleted when it has been unseen this long and has missed this many dots.
constexpr double kMaxUnseenS = 0.3;
constexpr double kMaxMissedDots = 0.75;
// Any track is deleted when unseen this long. A fixed one lasts until then, in case it flickers.
constexpr double kLightTimeoutS = 5;
// Over a longer gap in the frames nothing that moves can be followed.
constexpr double kMaxGapS = 0.5;

// A track becomes fixed when it is surely not a pen, and has stayed within this radius this long.
constexpr double kRestRadius = 0.005;
constexpr double kRestS = 0.25;
constexpr float kSurelyNoPen = 0.99F;
constexpr double kFixedVariance = Square(0.002);
constexpr double kFixedGain = 0.05;  // The gain with which a fixed track follows its dot.
// The probability, in each frame, that a track's identity has changed.
constexpr float kChangeChance = 1e-5F;
constexpr float kFixedChangeChance = 1e-10F;

// A track with no dot, and a detection probability of at least kMinChanceToMerge, is merged into
// another track's dot within this many of that dot's radii.
constexpr double kMergeRadii = 2;
constexpr double kMinChanceToMerge = 0.3;

// Until this many sightings, a moving track may be neighbouring pens that are lit in turn.
constexpr int64_t kMaxSightingsToSplit = 6;
constexpr float kUnlikelyForAPen = 0.01F;

// These bound the time that a frame of noise can take.
constexpr size_t kMaxLights = 2048;
constexpr size_t kMaxPairingsEach = 6;
constexpr size_t kUsualLights = 128;

// A free-running pen's clock may be this far off. Its phase is tracked as a random walk that keeps
// up with such a drift over this time, which is about one cycle of a code.
constexpr double kMaxRateError = 0.01;
constexpr double kPhaseMemoryS = 0.3;

// A rolling shutter exposes each row at its own time, so a moving dot's clock seems to drift too,
// by up to a frame for each width that it travels.
double PhaseVarianceOf(const LightTrack& light, double seconds) {
  return Square(kMaxRateError + light.motion.velocity.Length() * seconds) * kPhaseMemoryS * seconds;
}

bool Expired(const LightTrack& light) {
  return light.unseen_s > kLightTimeoutS ||
         (!light.fixed && light.unseen_s > kMaxUnseenS && light.missed_dots > kMaxMissedDots);
}

}  // namespace

LightTracker::LightTracker(const IdentityPosterior& prior) : prior_(prior) {
  lights_.reserve(kUsualLights);
  dots_.reserve(kUsualLights);
  predictions_.reserve(kUsualLights);
  pairings_.reserve(kUsualLights * kMaxPairingsEach);
  assignments_.reserve(kUsualLights);
  ambiguities_.reserve(kUsualLights);
}

void LightTracker::Step(double seconds, DetectionProbabilities chances, std::span<const Dot> dots,
                        const Unwatched& unwatched) {
  dots_.assign(dots.begin(), dots.end());
  std::ranges::sort(dots_, {}, [](const Dot& dot) { return dot.position.x; });
  Predict(seconds, chances);
  ListPairings();
  Associate();
  FindMerges();
  ListAmbiguities(chances);
  SplitHypotheses(chances);
  Update(chances, unwatched);
  AddNewLights(chances);
}

void LightTracker::Predict(double seconds, DetectionProbabilities chances) {
  std::erase_if(lights_, [&](const LightTrack& light) {
    return Expired(light) || (seconds > kMaxGapS && !light.fixed);
  });
  seconds = std::min(seconds, kMaxGapS);
  predictions_.clear();
  for (LightTrack& light : lights_) {
    light.unseen_s += seconds;
    light.rested_s += seconds;
    if (light.fixed) {
      light.motion = {.position = light.rest, .position_variance = kFixedVariance};
      light.presence = 1;
    } else {
      light.motion.Predict(seconds, kHandProcessNoise);
      light.presence = std::max(kMinPresence, light.presence * (1 - seconds / kMeanStrokeS));
    }
    light.posterior.ApplyFloor(light.fixed ? kFixedChangeChance : kChangeChance);
    light.posterior.DiffusePhase(PhaseVarianceOf(light, seconds));
    light.expected = light.posterior.DetectionProbability(chances);
    const double chance = light.presence * light.expected;
    const double variance = light.motion.position_variance + kDotVariance;
    predictions_.push_back(
        {.chance = chance,
         .variance = variance,
         .peak_score = chance / ((1 - chance) * 2 * std::numbers::pi * variance)});
  }
}

// The odds of detection, times the density of the innovation. The density is Student's t with four
// degrees of freedom, since hands jerk more often than a Gaussian allows.
double LightTracker::Score(int light, int dot) const {
  const Prediction& prediction = predictions_[light];
  const Vec2 innovation = dots_[dot].position - lights_[light].motion.position;
  const double tail = 1 + innovation.SquaredLength() / (4 * prediction.variance);
  return prediction.peak_score / (tail * tail * tail);
}

void LightTracker::ListPairings() {
  pairings_.clear();
  for (int light = 0; light < std::ssize(lights_); ++light) {
    const Vec2 centre = lights_[light].motion.position;
    const double gate = kGateSigmas * std::sqrt(predictions_[light].variance);
    const size_t first = pairings_.size();
    auto dot = std::ranges::lower_bound(dots_, centre.x - gate, {},
                                        [](const Dot& each) { return each.position.x; });
    for (; dot != dots_.end() && dot->position.x <= centre.x + gate; ++dot) {
      if (std::abs(dot->position.y - centre.y) > gate) continue;
      const int index = static_cast<int>(dot - dots_.begin());
      const Pairing pairing = {Score(light, index), light, index};
      if (pairing.score <= kBirthDensity) continue;
      const auto own = std::span(pairings_).subspan(first);
      if (own.size() < kMaxPairingsEach) {
        pairings_.push_back(pairing);
      } else if (Pairing& worst = *std::ranges::min_element(own, {}, &Pairing::score);
                 worst.score < pairing.score) {
        worst = pairing;
      }
    }
  }
  std::ranges::sort(pairings_, std::greater(), &Pairing::score);
}

// Greedy association by score, and then one pass of pairwise swaps that raise the joint score.
void LightTracker::Associate() {
  assignments_.assign(dots_.size(), {});
  const auto give = [&](int light, int dot) {
    predictions_[light].dot = dot;
    assignments_[dot].light = light;
  };
  for (const auto& [score, light, dot] : pairings_) {
    if (predictions_[light].dot == kNone && assignments_[dot].light == kNone) give(light, dot);
  }
  for (const auto& [score, light, dot] : pairings_) {
    const int owner = assignments_[dot].light;
    const int own_dot = predictions_[light].dot;
    if (owner == kNone || owner == light || own_dot == kNone) continue;
    if (score * Score(owner, own_dot) > Score(light, own_dot) * Score(owner, dot)) {
      give(light, dot);
      give(owner, own_dot);
    }
  }
}

void LightTracker::FindMerges() {
  const auto share = [&](int light, DotAssignment& assignment) {
    lights_[light].sighting = kMerged;
    assignment.sharers_sum = assignment.sharers_sum + lights_[light].motion.position;
    ++assignment.sharers;
  };
  for (int light = 0; light < std::ssize(lights_); ++light) {
    lights_[light].sighting = predictions_[light].dot == kNone ? kUnseen : kSeen;
  }
  for (const auto& [score, light, dot] : pairings_) {
    Prediction& prediction = predictions_[light];
    DotAssignment& assignment = assignments_[dot];
    if (prediction.dot != kNone || prediction.chance < kMinChanceToMerge ||
        assignment.light == kNone)
      continue;
    const Vec2 apart = dots_[dot].position - lights_[light].motion.position;
    if (apart.SquaredLength() > Square(kMergeRadii * dots_[dot].radius)) continue;
    // Two tracks in one dot, if neither is a pen, are one reflection whose pieces have joined.
    if (std::min(lights_[light].posterior.NotAPen(),
                 lights_[assignment.light].posterior.NotAPen()) > 0.5F) {
      continue;
    }
    if (assignment.sharers == 0) share(assignment.light, assignment);
    share(light, assignment);
    prediction.dot = dot;
  }
}

// For each track with a dot of its own, lists the probability that another source made that dot.
void LightTracker::ListAmbiguities(DetectionProbabilities chances) {
  ambiguities_.clear();
  const auto ambiguity = [&](int light, double odds, const IdentityPosterior& alternative) {
    if (odds < kMinShare) return;
    ambiguities_.push_back({light, static_cast<float>(odds / (1 + odds)), alternative});
    ambiguities_.back().alternative.Update(chances, /*seen=*/true);
  };
  for (const auto& [score, rival, dot] : pairings_) {
    const int owner = assignments_[dot].light;
    if (owner == kNone || lights_[owner].sighting != kSeen || lights_[owner].fixed) continue;
    const double owner_score = Score(owner, dot);
    const int rival_dot = predictions_[rival].dot;
    if (rival == owner) {
      ambiguity(owner, kBirthDensity / owner_score, prior_);
    } else if (lights_[rival].sighting == kUnseen) {
      ambiguity(owner, score / owner_score, lights_[rival].posterior);
    } else {
      const double exchanged = score * Score(owner, rival_dot);
      ambiguity(owner, exchanged / (owner_score * Score(rival, rival_dot)),
                lights_[rival].posterior);
    }
  }
}

// Two pens side by side, lit one after the other, look at first like one moving light that is not a
// pen. The track is split so that both hypotheses are kept, and later frames decide.
void LightTracker::SplitHypotheses(DetectionProbabilities chances) {
  for (size_t index = 0, count = lights_.size(); index < count; ++index) {
    const LightTrack& light = lights_[index];
    if (light.sighting != kSeen || light.fixed || lights_.size() >= kMaxLights) continue;
    const bool may_be_pen = light.sightings == 1 || light.posterior.NotAPen() < 0.5F;
    if (!may_be_pen && light.sightings >= kMaxSightingsToSplit) continue;
    const int dot = predictions_[index].dot;
    const bool moved =
        (dots_[dot].position - light.dot.position).SquaredLength() > Square(kRestRadius);
    if (!moved || light.posterior.PenDetectionProbability(chances) > kUnlikelyForAPen) continue;
    assignments_[dot].may_be_new = true;
    if (!may_be_pen) continue;
    LightTrack dark = light;
    dark.sighting = kUnseen;
    lights_[index].serial = next_serial_++;
    lights_.push_back(dark);
    predictions_.emplace_back();
  }
}

void LightTracker::Update(DetectionProbabilities chances, const Unwatched& unwatched) {
  for (int index = 0; index < std::ssize(lights_); ++index) {
    LightTrack& light = lights_[index];
    const Prediction& prediction = predictions_[index];
    if (light.sighting != kUnseen) {
      if (light.sighting == kSeen) light.posterior.Update(chances, /*seen=*/true);
      Correct(light, dots_[prediction.dot], assignments_[prediction.dot]);
      continue;
    }
    if (unwatched(light.motion.position)) {
      light.sighting = kUnwatched;
      continue;
    }
    light.missed_dots += light.expected;
    // Once the light is probably switched off, further misses give no evidence about its code.
    if (light.presence > 0.5) light.posterior.Update(chances, /*seen=*/false);
    light.presence = (light.presence - prediction.chance) / (1 - prediction.chance);
  }
  for (const Ambiguity& ambiguity : ambiguities_)
    lights_[ambiguity.light].posterior.Blend(ambiguity.alternative, ambiguity.share);
}

void LightTracker::Correct(LightTrack& light, const Dot& dot, const DotAssignment& assignment) {
  if (light.sighting == kMerged) {
    // The dot measures the merged tracks' centroid, so each gets the centroid's innovation.
    const Vec2 centre = assignment.sharers_sum * (1.0 / assignment.sharers);
    light.motion.Correct(dot.position - centre, Square(dot.radius));
    light.missed_dots += 1.0 / assignment.sharers;
    return;
  }
  light.motion.Correct(dot.position - light.motion.position, kDotVariance);
  light.dot = dot;
  ++light.sightings;
  light.presence = 1;
  light.unseen_s = light.missed_dots = 0;
  if (light.fixed) {
    light.rest = light.rest + (dot.position - light.rest) * kFixedGain;
  } else if ((dot.position - light.rest).SquaredLength() > Square(kRestRadius)) {
    light.rest = dot.position;
    light.rested_s = 0;
  }
  const float no_pen = light.posterior.NotAPen();
  const bool fixed = light.fixed ? no_pen > 0.5F : no_pen > kSurelyNoPen && light.rested_s > kRestS;
  if (light.fixed && !fixed) light.motion.velocity_variance = kNewSpeedVariance;
  light.fixed = fixed;
}

void LightTracker::AddNewLights(DetectionProbabilities chances) {
  for (size_t dot = 0; dot < dots_.size() && lights_.size() < kMaxLights; ++dot) {
    if (assignments_[dot].light != kNone && !assignments_[dot].may_be_new) continue;
    const Vec2 position = dots_[dot].position;
    lights_.push_back({.serial = next_serial_++,
                       .motion = {.position = position,
                                  .position_variance = kDotVariance,
                                  .velocity_variance = kNewSpeedVariance},
                       .posterior = prior_,
                       .dot = dots_[dot],
                       .rest = position});
    lights_.back().posterior.Update(chances, /*seen=*/true);
  }
}

}  // namespace blinktrack
