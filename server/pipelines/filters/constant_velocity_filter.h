// A 2D constant-velocity Kalman filter with white-noise acceleration. Both axes share a covariance.
#pragma once

#include "server/pipelines/geometry/vec2.h"

namespace blinktrack {

struct ConstantVelocityFilter {
  Vec2 position;
  Vec2 velocity;
  double position_variance = 0;
  double covariance = 0;
  double velocity_variance = 0;

  // `process_noise` is the growth of the velocity's variance in one second.
  void Predict(double seconds, double process_noise) {
    const double t = seconds;
    position = position + velocity * t;
    position_variance += t * (2 * covariance + t * (velocity_variance + process_noise * t / 3));
    covariance += t * (velocity_variance + process_noise * t / 2);
    velocity_variance += process_noise * t;
  }

  // `innovation` is the measured position minus the predicted one.
  void Correct(Vec2 innovation, double noise_variance) {
    const double position_gain = position_variance / (position_variance + noise_variance);
    const double velocity_gain = covariance / (position_variance + noise_variance);
    position = position + innovation * position_gain;
    velocity = velocity + innovation * velocity_gain;
    velocity_variance -= velocity_gain * covariance;
    covariance *= 1 - position_gain;
    position_variance *= 1 - position_gain;
  }
};

}  // namespace blinktrack
