// A multi-target tracker for every light on a wall. Each track has a Kalman filter, and a posterior
// that compares its blinking with the pens' codes. An ambiguous association mixes the posteriors.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "server/pipelines/wall/identity/identity_posterior.h"
#include "server/pipelines/wall/identity/pen_tracker.h"

namespace blinktrack {

// The track of a pen, a lamp or a reflection.
struct LightTrack {
  enum class Sighting : uint8_t {
    kUnseen,
    kSeen,
    kMerged,     // Shares a dot with another track, which gives no evidence about its code.
    kUnwatched,  // Outside the view of every camera that reported, which gives none either.
  };

  uint64_t serial = 0;
  ConstantVelocityFilter motion;
  IdentityPosterior posterior;
  Sighting sighting = Sighting::kSeen;  // In the latest frame.
  Dot dot;                              // The latest dot that was not shared.
  int64_t sightings = 1;

  double presence = 1;  // The probability that the light has not been switched off.
  double expected = 1;  // The probability that the latest frame would show it, if it was on.
  double unseen_s = 0;
  double missed_dots = 0;  // The expected number of detections since the last one.
  Vec2 rest;               // Where the track has stayed for `rested_s`.
  double rested_s = 0;
  bool fixed = false;  // Stationary and not a pen, such as a reflection.
};

class LightTracker {
 public:
  // `prior` is the identity distribution of a new track.
  explicit LightTracker(const IdentityPosterior& prior);

  // Takes one exposure, `seconds` after the last one.
  void Step(double seconds, DetectionProbabilities chances, std::span<const Dot> dots,
            const Unwatched& unwatched);
  void Clear() { lights_.clear(); }

  std::span<const LightTrack> lights() const { return lights_; }

 private:
  static constexpr int kNone = -1;

  // A track's prediction for this frame, and the dot that is then associated with it.
  struct Prediction {
    double chance = 0;  // The probability of detection.
    double variance = 0;
    double peak_score = 0;
    int dot = kNone;
  };
  struct Pairing {
    double score;
    int light;
    int dot;
  };
  struct DotAssignment {
    int light = kNone;
    int sharers = 0;  // The tracks that are probably merged in this dot, including its owner.
    Vec2 sharers_sum;
    bool may_be_new = false;
  };
  struct Ambiguity {
    int light;
    float share;
    IdentityPosterior alternative;
  };

  void Predict(double seconds, DetectionProbabilities chances);
  double Score(int light, int dot) const;
  void ListPairings();
  void Associate();
  void FindMerges();
  void ListAmbiguities(DetectionProbabilities chances);
  void SplitHypotheses(DetectionProbabilities chances);
  void Update(DetectionProbabilities chances, const Unwatched& unwatched);
  static void Correct(LightTrack& light, const Dot& dot, const DotAssignment& assignment);
  void AddNewLights(DetectionProbabilities chances);

  IdentityPosterior prior_;
  std::vector<LightTrack> lights_;
  uint64_t next_serial_ = 1;

  // Scratch buffers, kept so that Step allocates nothing.
  std::vector<Dot> dots_;  // From left to right.
  std::vector<Prediction> predictions_;
  std::vector<Pairing> pairings_;
  std::vector<DotAssignment> assignments_;
  std::vector<Ambiguity> ambiguities_;
};

}  // namespace blinktrack
