#pragma once

#include "server/pipelines/geometry/vec2.h"

namespace blinktrack {

// A Kalman filter for a point that keeps its velocity but for random acceleration. Both axes
// share one covariance.
struct ConstantVelocityFilter {
  Vec2 position;
  Vec2 velocity;
  double position_variance = 0;
  double covariance = 0;
  double velocity_variance = 0;

  // `agility` is how fast the velocity's variance grows, for each second.
  void Predict(double seconds, double agility) {
    const double t = seconds;
    position = position + velocity * t;
    position_variance += t * (2 * covariance + t * (velocity_variance + agility * t / 3));
    covariance += t * (velocity_variance + agility * t / 2);
    velocity_variance += agility * t;
  }

  // `surprise` is the measured position less the predicted one.
  void Correct(Vec2 surprise, double noise_variance) {
    const double position_gain = position_variance / (position_variance + noise_variance);
    const double velocity_gain = covariance / (position_variance + noise_variance);
    position = position + surprise * position_gain;
    velocity = velocity + surprise * velocity_gain;
    velocity_variance -= velocity_gain * covariance;
    covariance *= 1 - position_gain;
    position_variance *= 1 - position_gain;
  }
};

}  // namespace blinktrack
