#include "server/pipelines/wall/identity/identity_posterior.h"

#include <algorithm>
#include <span>

namespace blinktrack {
namespace {

// The probability that a lit pen or lamp is not detected in a frame.
constexpr float kMissedDot = 0.02F;
// The probability of a false detection at a dark pen's position.
constexpr float kStrayDot = 2e-4F;

// Priors for a new track. The remaining probability is shared by the pens.
constexpr float kSteadyShare = 0.25F;
constexpr float kFlickeringShare = 0.05F;

// The flicker rate is a mean over about this many frames.
constexpr float kFlickerMemoryFrames = 48;

}  // namespace

DetectionProbabilities::DetectionProbabilities(
    int pens, PenSet lit) {  // NOLINT(*-member-init): only `pens` are read.
  for (int pen = 0; pen < pens; ++pen) {
    chances_[pen] = Contains(lit, pen) ? 1 - kMissedDot : kStrayDot;
  }
}

IdentityPosterior::IdentityPosterior(int pens)
    : pens_(pens), steady_(kSteadyShare), flickering_(kFlickeringShare), flicker_rate_(0.5F) {
  std::fill_n(pen_.begin(), pens, (1 - NotAPen()) / static_cast<float>(pens));
}

float IdentityPosterior::DetectionProbability(const DetectionProbabilities& chances) const {
  const float as_no_pen = steady_ * (1 - kMissedDot) + flickering_ * flicker_rate_;
  return std::min(as_no_pen + PenDetectionProbability(chances), 1 - kMissedDot);
}

float IdentityPosterior::PenDetectionProbability(const DetectionProbabilities& chances) const {
  float chance = 0;
  for (int pen = 0; pen < pens_; ++pen) chance += pen_[pen] * chances[pen];
  return chance;
}

void IdentityPosterior::Update(const DetectionProbabilities& chances, bool seen) {
  const auto likelihood = [seen](float chance) { return seen ? chance : 1 - chance; };
  steady_ *= likelihood(1 - kMissedDot);
  flickering_ *= likelihood(flicker_rate_);
  float total = NotAPen();
  for (int pen = 0; pen < pens_; ++pen) total += pen_[pen] *= likelihood(chances[pen]);

  const float scale = 1 / total;
  steady_ *= scale;
  flickering_ *= scale;
  for (int pen = 0; pen < pens_; ++pen) pen_[pen] *= scale;
  flicker_rate_ += ((seen ? 1 - kMissedDot : kMissedDot) - flicker_rate_) / kFlickerMemoryFrames;
}

void IdentityPosterior::Blend(const IdentityPosterior& other, float share) {
  steady_ += share * (other.steady_ - steady_);
  flickering_ += share * (other.flickering_ - flickering_);
  for (int pen = 0; pen < pens_; ++pen) pen_[pen] += share * (other.pen_[pen] - pen_[pen]);
}

void IdentityPosterior::ApplyFloor(float chance) {
  steady_ = std::max(steady_, chance);
  flickering_ = std::max(flickering_, chance);
  for (int pen = 0; pen < pens_; ++pen) pen_[pen] = std::max(pen_[pen], chance);
}

IdentityPosterior::Guess IdentityPosterior::Likeliest() const {
  const auto pens = std::span(pen_).first(pens_);
  const auto best = std::ranges::max_element(pens);
  return {static_cast<int>(best - pens.begin()), *best};
}

}  // namespace blinktrack
