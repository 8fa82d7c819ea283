#include "server/pipelines/pose/fusion.h"

#include <algorithm>

namespace blinktrack {
namespace {

// The filter waits this long for a frame, and without one moves on in steps.
constexpr double kMaxFrameDelayS = 0.08;
constexpr double kFilterStepS = 0.02;
constexpr double kTrackedS = 0.1;

// Out of view the position coasts on the IMU for as long as it had been tracked, within these
// limits, and then comes to rest.
constexpr double kMinCoastS = 0.15;
constexpr double kMaxCoastS = 0.7;
constexpr double kBrakingS = 0.1;
// After this long without a fit, the filter's position and velocity are discarded.
constexpr double kFitTimeoutS = 0.8;

// With no camera, tilt is observable because a head stays in one area: a pseudo-measurement of zero
// velocity has this noise density in m/s·√s, which grows with the recent speed.
constexpr double kWanderDensity = 0.03;
constexpr double kWanderPerSpeed = 1;  // √s
constexpr double kSpeedMemoryS = 10;
// The zero-velocity noise density for an IMU at rest, and its gyro's noise density in rad/√s.
constexpr double kRestDensity = 0.002;
constexpr double kRestGyroDensity = 3e-4;
constexpr double kRestAfterS = 0.6;
// A steady reading far from the known bias is a slow turn, until it has gone on for this long.
constexpr double kSlowTurn = 0.25 * kDegree;
constexpr double kMaxSlowTurnS = 15;

// Squared Mahalanobis distances of a fit's innovation. Beyond the first the fit is down-weighted.
// After kOutliersToReset in a row beyond the second, the filter has diverged and is reset.
constexpr double kDownweightGate = 20;
constexpr double kOutlierGate = 100;
constexpr int kOutliersToReset = 4;
// If the camera and the gyro differ by this angle at a reset, the camera has been moved.
constexpr double kCameraMoved = 2 * kDegree;

}  // namespace

void Fusion::Add(const ImuSample& sample) {
  if (!started_) {
    started_ = true;
    filter_.Level(VectorOf(sample.acceleration));
    rest_ = {};
    queue_.clear();
    early_fit_.reset();
    filter_s_ = sample.end_s - sample.length_s;
    present_ = filter_.state();
  }
  newest_ = sample;
  queue_.push_back(sample);
  rest_.Add(sample);
  filter_.Integrate(present_, sample, sample.length_s);

  if (sample.end_s - filter_s_ > kMaxFrameDelayS + kFilterStepS) {
    AdvanceFilter(sample.end_s - kMaxFrameDelayS);
    present_ = IntegratedTo(sample.end_s);
  }
  if (early_fit_ && early_fit_->time_s <= sample.end_s) {
    Apply(early_fit_->fit, early_fit_->time_s);
    early_fit_.reset();
  }
  UpdateEstimate(sample.length_s);
}

std::optional<RigidTransform> Fusion::Predict(double time_s) const {
  if (estimate_.anchor_count == 0 || imu_gap_end_s_ || time_s > newest_.end_s + kTrackedS)
    return std::nullopt;
  return IntegratedTo(time_s).HeadPose(imu_);
}

void Fusion::Add(const PnpResult& fit, double time_s) {
  if (!started_ || time_s < filter_s_ || time_s <= fit_s_) return;
  if (time_s > newest_.end_s) {
    early_fit_ = {fit, time_s};
  } else {
    Apply(fit, time_s);
  }
}

void Fusion::Apply(const PnpResult& fit, double time_s) {
  if (time_s < imu_gap_end_s_) return;
  AdvanceFilter(time_s);
  const bool diverged = outliers_ >= kOutliersToReset && !imu_gap_end_s_;
  const double turn = fit.camera_from_head.rotation.angularDistance(filter_.state().rotation);
  if (estimate_.anchor_count == 0 || (diverged && turn > kCameraMoved)) {
    filter_.Anchor(fit.camera_from_head, imu_);
    found_s_ = time_s;
    ++estimate_.anchor_count;
  } else if (imu_gap_end_s_ || diverged || time_s - fit_s_ > kFitTimeoutS) {
    if (imu_gap_end_s_) filter_.Reorient(fit.camera_from_head.rotation);
    filter_.Relocate(fit.camera_from_head, imu_);
    found_s_ = time_s;
  }
  if (diverged || imu_gap_end_s_) outliers_ = 0;
  imu_gap_end_s_.reset();
  const double squared_distance = filter_.MeasurePose(fit, imu_, kDownweightGate);
  outliers_ = squared_distance > kOutlierGate ? outliers_ + 1 : 0;
  fit_s_ = time_s;
  confirmed_s_ = newest_.end_s;
  present_ = IntegratedTo(newest_.end_s);
}

void Fusion::AdvanceFilter(double time_s) {
  const double seconds = time_s - filter_s_;
  if (seconds <= 0) return;
  Vector3d turned = Vector3d::Zero();
  for (const ImuSample& sample : queue_) {
    if (filter_s_ >= time_s) break;
    const double until_s = std::min(sample.end_s, time_s);
    filter_.Advance(sample, until_s - filter_s_);
    turned += VectorOf(sample.angular_velocity) * (until_s - filter_s_);
    filter_s_ = until_s;
  }
  std::erase_if(queue_, [this](const ImuSample& sample) { return sample.end_s <= filter_s_; });
  if (filter_s_ - fit_s_ > kFitTimeoutS) UpdateWithoutCamera(seconds, turned / seconds);
}

// Zero-velocity and gyro bias updates, which keep the filter level while it has no camera.
void Fusion::UpdateWithoutCamera(double seconds, const Vector3d& mean_angular_velocity) {
  const bool slow_turn = filter_.ContradictsBias(rest_.mean_angular_velocity(), kSlowTurn) &&
                         rest_.still_s() < kMaxSlowTurnS;
  if (rest_.still_s() > kRestAfterS && !slow_turn) {
    filter_.MeasureGyroBias(mean_angular_velocity, Squared(kRestGyroDensity) / seconds);
  }
  const double squared_speed = filter_.state().velocity.squaredNorm();
  squared_speed_ += std::min(1.0, seconds / kSpeedMemoryS) * (squared_speed - squared_speed_);
  const double density = Squared(kWanderDensity) + Squared(kWanderPerSpeed) * squared_speed_;
  filter_.MeasureZeroVelocity((rest_.still_s() > kRestAfterS ? Squared(kRestDensity) : density) /
                              seconds);
}

Kinematics Fusion::IntegratedTo(double time_s) const {
  Kinematics state = filter_.state();
  double at_s = filter_s_;
  for (const ImuSample& sample : queue_) {
    if (at_s >= time_s) break;
    const double until_s = std::min(sample.end_s, time_s);
    filter_.Integrate(state, sample, until_s - at_s);
    at_s = until_s;
  }
  if (at_s < time_s) filter_.Integrate(state, newest_, time_s - at_s);
  return state;
}

void Fusion::UpdateEstimate(double seconds) {
  const RigidTransform head = present_.HeadPose(imu_);
  const double unseen_s = newest_.end_s - confirmed_s_;
  estimate_.head.rotation = head.rotation;
  estimate_.angular_velocity =
      head.rotation * (VectorOf(newest_.angular_velocity) - filter_.gyro_bias());
  estimate_.up = filter_.up();
  estimate_.tracked = unseen_s <= kTrackedS;
  if (unseen_s <= std::clamp(fit_s_ - found_s_, kMinCoastS, kMaxCoastS)) {
    estimate_.velocity = present_.velocity - estimate_.angular_velocity.cross(head.rotation * imu_);
    estimate_.head.origin = head.origin;
  } else {
    const double braked =
        unseen_s < kMaxCoastS + 10 * kBrakingS ? std::max(0.0, 1 - seconds / kBrakingS) : 0;
    estimate_.velocity *= braked;
    estimate_.head.origin += estimate_.velocity * seconds;
  }
}

}  // namespace blinktrack
