// The posterior over a track's identity, from the frames in which it was and was not detected: one
// of the codes, a light that is always on, or one that flickers at random.
#pragma once

#include <absl/container/inlined_vector.h>

#include <array>
#include <span>

#include "server/pipelines/wall/identity/schedule.h"

namespace blinktrack {

// The probability that a lit pen or lamp is not detected in a frame.
inline constexpr float kMissedDot = 0.02F;
// The probability of a false detection at a dark pen's position.
inline constexpr float kStrayDot = 2e-4F;

// How the hypotheses about a code are laid out: by code, then by variant, then by phase. A pen that
// is in step with the camera has only one.
struct Hypotheses {
  int codes = 0;
  int variants = 1;
  int phases = 1;
  Seconds phase_step{};  // From one phase to the next.

  size_t per_code() const { return size_t{1} * variants * phases; }
  size_t size() const { return codes * per_code(); }
};

// The probability of a detection in one frame, under each of those hypotheses.
using DetectionProbabilities = std::span<const float>;

class IdentityPosterior {
 public:
  struct Guess {
    int pen;
    float probability;
  };

  // The prior, for a new track.
  explicit IdentityPosterior(const Hypotheses& hypotheses);

  float DetectionProbability(DetectionProbabilities chances) const;
  // The part of DetectionProbability that comes from the codes' hypotheses.
  float PenDetectionProbability(DetectionProbabilities chances) const;
  void Update(DetectionProbabilities chances, bool seen);
  // Spreads each phase to its neighbours, for a timing error of this variance, in square seconds.
  void DiffusePhase(double variance);
  // Mixes in another posterior with weight `share`, for an ambiguous association.
  void Blend(const IdentityPosterior& other, float share);
  // Raises each identity to at least this probability, so that any decision can be overturned.
  void ApplyFloor(float chance);

  Guess Likeliest() const;
  float NotAPen() const { return steady_ + flickering_; }

 private:
  bool free_running() const { return layout_.phases > 1; }
  size_t flicker_state() const { return free_running() && !last_seen_ ? 1 : 0; }

  Hypotheses layout_;
  float steady_;
  float flickering_;
  // The share of recent frames with a detection. Among free-running pens a long dropout would pass
  // for a dark run, so frames that follow a miss then have a share of their own: a Markov chain.
  std::array<float, 2> flicker_rates_;
  bool last_seen_ = true;
  absl::InlinedVector<float, kMaxPens> codes_;
};

}  // namespace blinktrack
