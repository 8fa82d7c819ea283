#pragma once

#include <array>

#include "server/pipelines/wall/identity/schedule.h"

namespace blinktrack {

// The chance that each pen gives a dot in one frame.
class DotChances {
 public:
  DotChances(int pens, PenSet lit);
  float operator[](int pen) const { return chances_[pen]; }

 private:
  std::array<float, kMaxPens> chances_;
};

// What one light probably is, from the frames in which it was seen and not seen: one of the pens,
// a light that is always on, or one that flickers at random.
class IdentityPosterior {
 public:
  struct Guess {
    int pen;
    float probability;
  };

  // A light that nothing is known of yet.
  explicit IdentityPosterior(int pens);

  float ChanceOfDot(const DotChances& chances) const;
  // The part of that chance which comes from its being a pen.
  float ChanceOfPensDot(const DotChances& chances) const;
  void Weigh(const DotChances& chances, bool seen);
  // With this probability, the light is really the other one.
  void Blend(const IdentityPosterior& other, float share);
  // Leaves every explanation this much of a chance, so that any verdict can be overturned.
  void KeepOpen(float chance);

  int pens() const { return pens_; }
  Guess Likeliest() const;
  float NotAPen() const { return steady_ + flickering_; }

 private:
  int pens_;
  float steady_;
  float flickering_;
  float flicker_rate_;  // The share of recent frames in which it was seen.
  std::array<float, kMaxPens> pen_{};
};

}  // namespace blinktrack
