#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "server/pipelines/wall/identity/identity_posterior.h"
#include "server/pipelines/wall/identity/pen_tracker.h"

namespace blinktrack {

// Something on the wall that gives dots.
struct LightTrack {
  enum class Sighting : uint8_t {
    kUnseen,
    kSeen,
    kMerged,     // It shares a dot with another light, which says nothing of its code.
    kUnwatched,  // No camera that reported could have seen it, which says nothing either.
  };

  uint64_t serial = 0;
  ConstantVelocityFilter motion;
  IdentityPosterior posterior;
  Sighting sighting = Sighting::kSeen;  // In the latest frame.
  Dot dot;                              // The latest that was its alone.
  int64_t sightings = 1;

  double presence = 1;  // The probability that it has not gone out.
  double unseen_s = 0;
  double missed_dots = 0;  // Expected since it was last seen.
  Vec2 rest;               // Where it has stayed for `rested_s`.
  double rested_s = 0;
  bool fixed = false;  // It stays put and is no pen: a reflection.
};

// Follows every light on a wall from frame to frame, and weighs each one's blinking against the
// pens' codes. Where it is unsure which light made a dot, the doubt passes into the beliefs.
class LightTracker {
 public:
  // `unknown` is what to believe of a new light.
  explicit LightTracker(const IdentityPosterior& unknown);

  // Takes one exposure, `seconds` after the last one, in which the pens of `lit` were due.
  void Step(double seconds, PenSet lit, std::span<const Dot> dots, const Unwatched& unwatched);
  void Clear() { lights_.clear(); }

  std::span<const LightTrack> lights() const { return lights_; }

 private:
  static constexpr int kNone = -1;

  // What a light is expected to do in this frame, and what it turns out to.
  struct Outlook {
    double chance = 0;  // Of a dot.
    double variance = 0;
    double peak_score = 0;
    int dot = kNone;
  };
  struct Pairing {
    double score;
    int light;
    int dot;
  };
  struct Claim {
    int light = kNone;
    int sharers = 0;  // Lights that are probably in this dot, its owner among them.
    Vec2 sharers_sum;
    bool may_be_new = false;
  };
  struct Doubt {
    int light;
    float share;
    IdentityPosterior alternative;
  };

  void Predict(double seconds, const DotChances& chances);
  double Score(int light, int dot) const;
  void ListPairings();
  void Assign();
  void FindMerges();
  void ListDoubts(const DotChances& chances);
  void Branch(const DotChances& chances);
  void Update(const DotChances& chances, const Unwatched& unwatched);
  static void Correct(LightTrack& light, const Dot& dot, const Claim& claim);
  void AddNewLights(const DotChances& chances);

  IdentityPosterior unknown_;
  std::vector<LightTrack> lights_;
  uint64_t next_serial_ = 1;

  // These last for one Step. They are members so that it allocates nothing.
  std::vector<Dot> dots_;  // From left to right.
  std::vector<Outlook> outlooks_;
  std::vector<Pairing> pairings_;
  std::vector<Claim> claims_;
  std::vector<Doubt> doubts_;
};

}  // namespace blinktrack
