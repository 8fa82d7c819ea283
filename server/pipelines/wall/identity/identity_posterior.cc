#include "server/pipelines/wall/identity/identity_posterior.h"

#include <algorithm>
#include <numeric>

namespace blinktrack {
namespace {

// Priors for a new track. The remaining probability is shared by the codes.
constexpr float kSteadyShare = 0.25F;
constexpr float kFlickeringShare = 0.05F;

// The flicker rates start at these, and are means over about this many frames.
constexpr std::array<float, 2> kIndependentFlicker = {0.5F, 0.5F};
constexpr std::array<float, 2> kFlickerInBursts = {0.87F, 0.55F};
constexpr float kFlickerMemoryFrames = 48;

}  // namespace

IdentityPosterior::IdentityPosterior(const Hypotheses& hypotheses)
    : layout_(hypotheses),
      steady_(kSteadyShare),
      flickering_(kFlickeringShare),
      flicker_rates_(free_running() ? kFlickerInBursts : kIndependentFlicker),
      codes_(layout_.size(), (1 - NotAPen()) / static_cast<float>(layout_.size())) {}

float IdentityPosterior::DetectionProbability(DetectionProbabilities chances) const {
  const float as_no_pen =
      steady_ * (1 - kMissedDot) + flickering_ * flicker_rates_.at(flicker_state());
  return std::min(as_no_pen + PenDetectionProbability(chances), 1 - kMissedDot);
}

float IdentityPosterior::PenDetectionProbability(DetectionProbabilities chances) const {
  return std::inner_product(codes_.begin(), codes_.end(), chances.begin(), 0.0F);
}

void IdentityPosterior::Update(DetectionProbabilities chances, bool seen) {
  const auto likelihood = [seen](float chance) { return seen ? chance : 1 - chance; };
  float& flicker_rate = flicker_rates_.at(flicker_state());
  steady_ *= likelihood(1 - kMissedDot);
  flickering_ *= likelihood(flicker_rate);
  float total = NotAPen();
  const std::span<float> codes(codes_);
  for (size_t i = 0; i < codes.size(); ++i) total += codes[i] *= likelihood(chances[i]);

  const float scale = 1 / total;
  steady_ *= scale;
  flickering_ *= scale;
  for (float& probability : codes) probability *= scale;
  flicker_rate += ((seen ? 1 - kMissedDot : kMissedDot) - flicker_rate) / kFlickerMemoryFrames;
  last_seen_ = seen;
}

// One step of a random walk round the cycle.
void IdentityPosterior::DiffusePhase(double variance) {
  if (!free_running()) return;
  const double step_s = layout_.phase_step.count();
  const auto moved = static_cast<float>(std::min(1.0 / 3, variance / (2 * step_s * step_s)));
  for (size_t start = 0; start < codes_.size(); start += layout_.phases) {
    const std::span<float> cycle = std::span(codes_).subspan(start, layout_.phases);
    const float first = cycle.front();
    float before = cycle.back();
    for (size_t i = 0; i < cycle.size(); ++i) {
      const float own = cycle[i];
      cycle[i] += moved * (before + (i + 1 < cycle.size() ? cycle[i + 1] : first) - 2 * own);
      before = own;
    }
  }
}

void IdentityPosterior::Blend(const IdentityPosterior& other, float share) {
  steady_ += share * (other.steady_ - steady_);
  flickering_ += share * (other.flickering_ - flickering_);
  std::ranges::transform(codes_, other.codes_, codes_.begin(),
                         [share](float own, float others) { return own + share * (others - own); });
}

void IdentityPosterior::ApplyFloor(float chance) {
  steady_ = std::max(steady_, chance);
  flickering_ = std::max(flickering_, chance);
  const float each = chance / static_cast<float>(layout_.per_code());
  for (float& probability : codes_) probability = std::max(probability, each);
}

IdentityPosterior::Guess IdentityPosterior::Likeliest() const {
  Guess best = {0, 0};
  for (int code = 0; code < layout_.codes; ++code) {
    const auto own = std::span(codes_).subspan(code * layout_.per_code(), layout_.per_code());
    const float probability = std::reduce(own.begin(), own.end());
    if (probability > best.probability) best = {code, probability};
  }
  return best;
}

}  // namespace blinktrack
