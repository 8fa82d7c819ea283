// The posterior over a track's identity, from the frames in which it was and was not detected: one
// of the pens, a light that is always on, or one that flickers at random.
#pragma once

#include <array>

#include "server/pipelines/wall/identity/schedule.h"

namespace blinktrack {

// The probability that each pen is detected in one frame.
class DetectionProbabilities {
 public:
  DetectionProbabilities(int pens, PenSet lit);
  float operator[](int pen) const { return chances_[pen]; }

 private:
  std::array<float, kMaxPens> chances_;
};

class IdentityPosterior {
 public:
  struct Guess {
    int pen;
    float probability;
  };

  // The prior, for a new track.
  explicit IdentityPosterior(int pens);

  float DetectionProbability(const DetectionProbabilities& chances) const;
  // The part of DetectionProbability that comes from the pen hypotheses.
  float PenDetectionProbability(const DetectionProbabilities& chances) const;
  void Update(const DetectionProbabilities& chances, bool seen);
  // Mixes in another posterior with weight `share`, for an ambiguous association.
  void Blend(const IdentityPosterior& other, float share);
  // Raises each hypothesis to at least this probability, so that any decision can be overturned.
  void ApplyFloor(float chance);

  int pens() const { return pens_; }
  Guess Likeliest() const;
  float NotAPen() const { return steady_ + flickering_; }

 private:
  int pens_;
  float steady_;
  float flickering_;
  float flicker_rate_;  // The share of recent frames with a detection.
  std::array<float, kMaxPens> pen_{};
};

}  // namespace blinktrack
