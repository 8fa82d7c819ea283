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
// How many new lights appear in a frame, for each square width. A pairing must score more.
constexpr double kNewLightScore = 0.05;
constexpr double kMinShare = 1e-6;

// A pen is switched off about once in this time.
constexpr double kMeanStrokeS = 3;
// A dot that fades for a moment is still followed.
constexpr double kMinPresence = 0.02;
// A light is forgotten when it has been unseen this long and missed this many dots,
constexpr double kForgetS = 0.3;
constexpr double kForgetDots = 0.75;
// or in any case after this long. A reflection is remembered as long, in case it flickers.
constexpr double kMemoryS = 5;
// Over a longer gap in the frames nothing that moves can be followed.
constexpr double kMaxGapS = 0.5;

// A light is fixed once it has been no pen, within this distance of one place, for this long.
constexpr double kRestRadius = 0.005;
constexpr double kRestS = 0.25;
constexpr float kSurelyNoPen = 0.99F;
constexpr double kFixedVariance = Square(0.002);
constexpr double kFixedFollowing = 0.05;  // The share of each error by which its place moves.
// The chance, in each frame, that a light has become something else.
constexpr float kChangeChance = 1e-5F;
constexpr float kFixedChangeChance = 1e-10F;

// A light due to give a dot is inside another's if it is within this many of that dot's radii.
constexpr double kMergeRadii = 2;
constexpr double kDue = 0.3;

// Until this many sightings, a moving light may be neighbouring pens that take turns.
constexpr int64_t kSightingsToBeOne = 6;
constexpr float kUnlikelyForAPen = 0.01F;

// These bound the time that a frame of noise can take.
constexpr size_t kMaxLights = 2048;
constexpr size_t kMaxPairingsEach = 6;
constexpr size_t kUsualLights = 128;

bool Forgotten(const LightTrack& light) {
  return light.unseen_s > kMemoryS ||
         (!light.fixed && light.unseen_s > kForgetS && light.missed_dots > kForgetDots);
}

}  // namespace

LightTracker::LightTracker(const IdentityPosterior& unknown) : unknown_(unknown) {
  lights_.reserve(kUsualLights);
  dots_.reserve(kUsualLights);
  outlooks_.reserve(kUsualLights);
  pairings_.reserve(kUsualLights * kMaxPairingsEach);
  claims_.reserve(kUsualLights);
  doubts_.reserve(kUsualLights);
}

void LightTracker::Step(double seconds, PenSet lit, std::span<const Dot> dots,
                        const Unwatched& unwatched) {
  dots_.assign(dots.begin(), dots.end());
  std::ranges::sort(dots_, {}, [](const Dot& dot) { return dot.position.x; });
  const DotChances chances(unknown_.pens(), lit);
  Predict(seconds, chances);
  ListPairings();
  Assign();
  FindMerges();
  ListDoubts(chances);
  Branch(chances);
  Update(chances, unwatched);
  AddNewLights(chances);
}

void LightTracker::Predict(double seconds, const DotChances& chances) {
  std::erase_if(lights_, [&](const LightTrack& light) {
    return Forgotten(light) || (seconds > kMaxGapS && !light.fixed);
  });
  seconds = std::min(seconds, kMaxGapS);
  outlooks_.clear();
  for (LightTrack& light : lights_) {
    light.unseen_s += seconds;
    light.rested_s += seconds;
    if (light.fixed) {
      light.motion = {.position = light.rest, .position_variance = kFixedVariance};
      light.presence = 1;
    } else {
      light.motion.Predict(seconds, kHandAgility);
      light.presence = std::max(kMinPresence, light.presence * (1 - seconds / kMeanStrokeS));
    }
    light.posterior.KeepOpen(light.fixed ? kFixedChangeChance : kChangeChance);
    const double chance = light.presence * light.posterior.ChanceOfDot(chances);
    const double variance = light.motion.position_variance + kDotVariance;
    outlooks_.push_back({.chance = chance,
                         .variance = variance,
                         .peak_score = chance / ((1 - chance) * 2 * std::numbers::pi * variance)});
  }
}

// The odds that the light gave a dot, times the density of that dot's place. The density is
// Student's with four degrees of freedom, since hands jerk more often than a Gaussian allows.
double LightTracker::Score(int light, int dot) const {
  const Outlook& outlook = outlooks_[light];
  const Vec2 error = dots_[dot].position - lights_[light].motion.position;
  const double tail = 1 + error.SquaredLength() / (4 * outlook.variance);
  return outlook.peak_score / (tail * tail * tail);
}

void LightTracker::ListPairings() {
  pairings_.clear();
  for (int light = 0; light < std::ssize(lights_); ++light) {
    const Vec2 centre = lights_[light].motion.position;
    const double gate = kGateSigmas * std::sqrt(outlooks_[light].variance);
    const size_t first = pairings_.size();
    auto dot = std::ranges::lower_bound(dots_, centre.x - gate, {},
                                        [](const Dot& each) { return each.position.x; });
    for (; dot != dots_.end() && dot->position.x <= centre.x + gate; ++dot) {
      if (std::abs(dot->position.y - centre.y) > gate) continue;
      const int index = static_cast<int>(dot - dots_.begin());
      const Pairing pairing = {Score(light, index), light, index};
      if (pairing.score <= kNewLightScore) continue;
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

// The best pairings first, then any exchange of two dots that does better.
void LightTracker::Assign() {
  claims_.assign(dots_.size(), {});
  const auto give = [&](int light, int dot) {
    outlooks_[light].dot = dot;
    claims_[dot].light = light;
  };
  for (const auto& [score, light, dot] : pairings_) {
    if (outlooks_[light].dot == kNone && claims_[dot].light == kNone) give(light, dot);
  }
  for (const auto& [score, light, dot] : pairings_) {
    const int owner = claims_[dot].light;
    const int own_dot = outlooks_[light].dot;
    if (owner == kNone || owner == light || own_dot == kNone) continue;
    if (score * Score(owner, own_dot) > Score(light, own_dot) * Score(owner, dot)) {
      give(light, dot);
      give(owner, own_dot);
    }
  }
}

void LightTracker::FindMerges() {
  const auto share = [&](int light, Claim& claim) {
    lights_[light].sighting = kMerged;
    claim.sharers_sum = claim.sharers_sum + lights_[light].motion.position;
    ++claim.sharers;
  };
  for (int light = 0; light < std::ssize(lights_); ++light) {
    lights_[light].sighting = outlooks_[light].dot == kNone ? kUnseen : kSeen;
  }
  for (const auto& [score, light, dot] : pairings_) {
    Outlook& outlook = outlooks_[light];
    Claim& claim = claims_[dot];
    if (outlook.dot != kNone || outlook.chance < kDue || claim.light == kNone) continue;
    const Vec2 apart = dots_[dot].position - lights_[light].motion.position;
    if (apart.SquaredLength() > Square(kMergeRadii * dots_[dot].radius)) continue;
    // Two lights that are no pens, in one dot, are one reflection whose pieces have joined.
    if (std::min(lights_[light].posterior.NotAPen(), lights_[claim.light].posterior.NotAPen()) >
        0.5F) {
      continue;
    }
    if (claim.sharers == 0) share(claim.light, claim);
    share(light, claim);
    outlook.dot = dot;
  }
}

// For each light with a dot of its own, how likely it is that something else made that dot.
void LightTracker::ListDoubts(const DotChances& chances) {
  doubts_.clear();
  const auto doubt = [&](int light, double odds, const IdentityPosterior& alternative) {
    if (odds < kMinShare) return;
    doubts_.push_back({light, static_cast<float>(odds / (1 + odds)), alternative});
    doubts_.back().alternative.Weigh(chances, /*seen=*/true);
  };
  for (const auto& [score, rival, dot] : pairings_) {
    const int owner = claims_[dot].light;
    if (owner == kNone || lights_[owner].sighting != kSeen || lights_[owner].fixed) continue;
    const double owner_score = Score(owner, dot);
    const int rival_dot = outlooks_[rival].dot;
    if (rival == owner) {
      doubt(owner, kNewLightScore / owner_score, unknown_);
    } else if (lights_[rival].sighting == kUnseen) {
      doubt(owner, score / owner_score, lights_[rival].posterior);
    } else {
      const double exchanged = score * Score(owner, rival_dot);
      doubt(owner, exchanged / (owner_score * Score(rival, rival_dot)), lights_[rival].posterior);
    }
  }
}

// Two pens side by side, lit one after the other, look at first like one moving light that is no
// pen. Both readings are kept, and the frames to come decide.
void LightTracker::Branch(const DotChances& chances) {
  for (size_t index = 0, count = lights_.size(); index < count; ++index) {
    const LightTrack& light = lights_[index];
    if (light.sighting != kSeen || light.fixed || lights_.size() >= kMaxLights) continue;
    const bool may_be_pen = light.sightings == 1 || light.posterior.NotAPen() < 0.5F;
    if (!may_be_pen && light.sightings >= kSightingsToBeOne) continue;
    const int dot = outlooks_[index].dot;
    const bool moved =
        (dots_[dot].position - light.dot.position).SquaredLength() > Square(kRestRadius);
    if (!moved || light.posterior.ChanceOfPensDot(chances) > kUnlikelyForAPen) continue;
    claims_[dot].may_be_new = true;
    if (!may_be_pen) continue;
    LightTrack dark = light;
    dark.sighting = kUnseen;
    lights_[index].serial = next_serial_++;
    lights_.push_back(dark);
    outlooks_.emplace_back();
  }
}

void LightTracker::Update(const DotChances& chances, const Unwatched& unwatched) {
  for (int index = 0; index < std::ssize(lights_); ++index) {
    LightTrack& light = lights_[index];
    const Outlook& outlook = outlooks_[index];
    if (light.sighting != kUnseen) {
      if (light.sighting == kSeen) light.posterior.Weigh(chances, /*seen=*/true);
      Correct(light, dots_[outlook.dot], claims_[outlook.dot]);
      continue;
    }
    if (unwatched(light.motion.position)) {
      light.sighting = kUnwatched;
      continue;
    }
    light.missed_dots += outlook.chance / light.presence;
    // Once a light has probably gone out, more darkness says nothing of its code.
    if (light.presence > 0.5) light.posterior.Weigh(chances, /*seen=*/false);
    light.presence = (light.presence - outlook.chance) / (1 - outlook.chance);
  }
  for (const Doubt& doubt : doubts_)
    lights_[doubt.light].posterior.Blend(doubt.alternative, doubt.share);
}

void LightTracker::Correct(LightTrack& light, const Dot& dot, const Claim& claim) {
  if (light.sighting == kMerged) {
    // The dot tells where the lights are together. Each keeps its place among them.
    const Vec2 centre = claim.sharers_sum * (1.0 / claim.sharers);
    light.motion.Correct(dot.position - centre, Square(dot.radius));
    light.missed_dots += 1.0 / claim.sharers;
    return;
  }
  light.motion.Correct(dot.position - light.motion.position, kDotVariance);
  light.dot = dot;
  ++light.sightings;
  light.presence = 1;
  light.unseen_s = light.missed_dots = 0;
  if (light.fixed) {
    light.rest = light.rest + (dot.position - light.rest) * kFixedFollowing;
  } else if ((dot.position - light.rest).SquaredLength() > Square(kRestRadius)) {
    light.rest = dot.position;
    light.rested_s = 0;
  }
  const float no_pen = light.posterior.NotAPen();
  const bool fixed = light.fixed ? no_pen > 0.5F : no_pen > kSurelyNoPen && light.rested_s > kRestS;
  if (light.fixed && !fixed) light.motion.velocity_variance = kNewSpeedVariance;
  light.fixed = fixed;
}

void LightTracker::AddNewLights(const DotChances& chances) {
  for (size_t dot = 0; dot < dots_.size() && lights_.size() < kMaxLights; ++dot) {
    if (claims_[dot].light != kNone && !claims_[dot].may_be_new) continue;
    const Vec2 place = dots_[dot].position;
    lights_.push_back({.serial = next_serial_++,
                       .motion = {.position = place,
                                  .position_variance = kDotVariance,
                                  .velocity_variance = kNewSpeedVariance},
                       .posterior = unknown_,
                       .dot = dots_[dot],
                       .rest = place});
    lights_.back().posterior.Weigh(chances, /*seen=*/true);
  }
}

}  // namespace blinktrack
