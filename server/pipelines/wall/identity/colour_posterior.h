// The posterior over one track's laser colour, updated from each dot by Bayes' rule.
#pragma once

#include <algorithm>
#include <optional>

#include "server/pipelines/core/samples.h"

namespace blinktrack {

class ColourPosterior {
 public:
  void Update(const ColourLikelihoods& dot) {
    const double total = Likelihood(dot);
    if (total <= 0) return;
    for (size_t i = 0; i < dot.size(); ++i)
      probabilities_.at(i) = std::max(kMinProbability, probabilities_.at(i) * dot.at(i) / total);
  }

  // The marginal likelihood of the dot's colour, if the dot is this track's.
  double Likelihood(const ColourLikelihoods& dot) const {
    double fit = 0;
    for (size_t i = 0; i < dot.size(); ++i) fit += probabilities_.at(i) * dot.at(i);
    return fit;
  }
  bool Contradicts(const ColourLikelihoods& dot) const { return Likelihood(dot) < 1 - kSure; }

  std::optional<LaserColour> Decision() const {
    const auto* best = std::ranges::max_element(probabilities_);
    if (*best < kSure) return std::nullopt;
    return static_cast<LaserColour>(best - probabilities_.begin());
  }

 private:
  static constexpr double kSure = 0.98;
  // A floor on each probability, so that a few frames can overturn a decision.
  static constexpr double kMinProbability = 1e-7;

  std::array<double, kLaserColourNames.size()> probabilities_ = {1.0 / 3, 1.0 / 3, 1.0 / 3};
};

}  // namespace blinktrack
