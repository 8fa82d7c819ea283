// Says how likely a pen is to be detected in each exposure. A pen in step with the cameras has one
// hypothesis. A free-running pen has one for each phase of its code and each length of exposure,
// which makes a track's IdentityPosterior the forward filter of a hidden Markov model.
#pragma once

#include <vector>

#include "server/pipelines/wall/identity/identity_posterior.h"

namespace blinktrack {

class BlinkModel {
 public:
  explicit BlinkModel(const Schedule& schedule);

  // The wall's pens come first, and then the schedule's foreign codes.
  const Hypotheses& hypotheses() const { return hypotheses_; }

  // For an exposure `seconds` after the last, in which the pens of `lit` were scheduled. The result
  // is valid until the next call.
  DetectionProbabilities Advance(double seconds, PenSet lit);

 private:
  // One free-running code.
  struct Cycle {
    double length_s;
    std::vector<float> chances;  // By variant, and then by place in the cycle.
    double turns = 0;            // Where phase 0 is now, from 0 to 1.
  };

  Hypotheses hypotheses_;
  std::vector<Cycle> cycles_;
  std::vector<float> chances_;
};

}  // namespace blinktrack
