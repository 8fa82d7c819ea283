#pragma once

#include <algorithm>
#include <optional>

#include "server/pipelines/core/samples.h"

namespace blinktrack {

// The probability that a track is each colour of laser, from its dots so far, by Bayes' rule.
class ColourPosterior {
 public:
  void Weigh(const ColourLikelihoods& dot) {
    const double total = Fit(dot);
    if (total <= 0) return;
    for (size_t i = 0; i < dot.size(); ++i)
      probabilities_.at(i) = std::max(kMinProbability, probabilities_.at(i) * dot.at(i) / total);
  }

  // The likelihood that this track gave a dot of that colour.
  double Fit(const ColourLikelihoods& dot) const {
    double fit = 0;
    for (size_t i = 0; i < dot.size(); ++i) fit += probabilities_.at(i) * dot.at(i);
    return fit;
  }
  bool Contradicts(const ColourLikelihoods& dot) const { return Fit(dot) < 1 - kSure; }

  std::optional<LaserColour> Sure() const {
    const auto* best = std::ranges::max_element(probabilities_);
    if (*best < kSure) return std::nullopt;
    return static_cast<LaserColour>(best - probabilities_.begin());
  }

 private:
  static constexpr double kSure = 0.98;
  // No colour is ruled out further than this, so that a few frames can overturn a verdict.
  static constexpr double kMinProbability = 1e-7;

  std::array<double, kLaserColourNames.size()> probabilities_ = {1.0 / 3, 1.0 / 3, 1.0 / 3};
};

}  // namespace blinktrack
