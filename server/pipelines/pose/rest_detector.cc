#include "server/pipelines/pose/rest_detector.h"

#include <algorithm>

namespace blinktrack {
namespace {

constexpr double kQuickMemoryS = 0.04;
constexpr double kSlowMemoryS = 0.5;
// A head that is held still wanders more than this, and a headset on a table far less.
constexpr double kStillAngularVelocity = 0.4 * kDegree;
constexpr double kStillAcceleration = 0.08;
constexpr double kMaxBias = 4 * kDegree;

}  // namespace

void RestDetector::Mean::Add(const ImuSample& sample, double memory_s) {
  const double share = std::min(1.0, sample.length_s / memory_s);
  angular_velocity += share * (VectorOf(sample.angular_velocity) - angular_velocity);
  acceleration += share * (VectorOf(sample.acceleration) - acceleration);
}

void RestDetector::Add(const ImuSample& sample) {
  known_s_ += sample.length_s;
  quick_.Add(sample, std::min(known_s_, kQuickMemoryS));
  slow_.Add(sample, std::min(known_s_, kSlowMemoryS));
  const bool still =
      (quick_.angular_velocity - slow_.angular_velocity).squaredNorm() <
          Squared(kStillAngularVelocity) &&
      (quick_.acceleration - slow_.acceleration).squaredNorm() < Squared(kStillAcceleration) &&
      slow_.angular_velocity.squaredNorm() < Squared(kMaxBias);
  still_s_ = still ? still_s_ + sample.length_s : 0;
  // Shortens the means' window, so that a motion does not linger into the rest that follows it.
  if (!still) known_s_ = std::min(known_s_, 2 * kQuickMemoryS);
}

}  // namespace blinktrack
