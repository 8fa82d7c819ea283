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
// After this long the filter's own position and velocity are no longer worth keeping.
constexpr double kLostS = 0.8;

// With no camera, tilt comes from the fact that a head goes nowhere: its velocity is taken as
// noise about zero, of this density in m/s·√s, and more as its recent speed is higher.
constexpr double kWanderDensity = 0.03;
constexpr double kWanderPerSpeed = 1;  // √s
constexpr double kSpeedMemoryS = 10;
// The same for an IMU at rest, and the density of its gyro's noise, in rad/√s.
constexpr double kRestDensity = 0.002;
constexpr double kRestGyroDensity = 3e-4;
constexpr double kRestAfterS = 0.6;
// A steady reading far from the known bias is a slow turn, until it has gone on for this long.
constexpr double kSlowTurn = 0.25 * kDegree;
constexpr double kMaxSlowTurnS = 15;

// Squared Mahalanobis distances of a fit: beyond the first it is weakened, and beyond the second
// a few times in a row, the filter is wrong.
constexpr double kUsualSurprise = 20;
constexpr double kGreatSurprise = 100;
constexpr int kSurprisesToGiveIn = 4;
// If the camera and the gyro then differ by this much, the camera has been moved.
constexpr double kCameraMoved = 2 * kDegree;

}  // namespace

void Fusion::Add(const ImuSample& sample) {
  if (!started_) {
    started_ = true;
    filter_.Level(VectorOf(sample.acceleration));
    rest_ = {};
    waiting_.clear();
    early_fit_.reset();
    filter_s_ = sample.end_s - sample.length_s;
    present_ = filter_.state();
  }
  newest_ = sample;
  waiting_.push_back(sample);
  rest_.Add(sample);
  filter_.Carry(present_, sample, sample.length_s);

  if (sample.end_s - filter_s_ > kMaxFrameDelayS + kFilterStepS) {
    AdvanceFilter(sample.end_s - kMaxFrameDelayS);
    present_ = CarriedTo(sample.end_s);
  }
  if (early_fit_ && early_fit_->time_s <= sample.end_s) {
    Apply(early_fit_->fit, early_fit_->time_s);
    early_fit_.reset();
  }
  Report(sample.length_s);
}

std::optional<RigidTransform> Fusion::Expect(double time_s) const {
  if (estimate_.anchoring == 0 || doubted_s_ || time_s > newest_.end_s + kTrackedS)
    return std::nullopt;
  return CarriedTo(time_s).HeadAround(imu_);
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
  if (time_s < doubted_s_) return;
  AdvanceFilter(time_s);
  const bool gave_in = surprises_ >= kSurprisesToGiveIn && !doubted_s_;
  const double turn = fit.camera_from_head.rotation.angularDistance(filter_.state().rotation);
  if (estimate_.anchoring == 0 || (gave_in && turn > kCameraMoved)) {
    filter_.Anchor(fit.camera_from_head, imu_);
    found_s_ = time_s;
    ++estimate_.anchoring;
  } else if (doubted_s_ || gave_in || time_s - fit_s_ > kLostS) {
    if (doubted_s_) filter_.Reorient(fit.camera_from_head.rotation);
    filter_.Relocate(fit.camera_from_head, imu_);
    found_s_ = time_s;
  }
  if (gave_in || doubted_s_) surprises_ = 0;
  doubted_s_.reset();
  const double surprise = filter_.MeasurePose(fit, imu_, kUsualSurprise);
  surprises_ = surprise > kGreatSurprise ? surprises_ + 1 : 0;
  fit_s_ = time_s;
  confirmed_s_ = newest_.end_s;
  present_ = CarriedTo(newest_.end_s);
}

void Fusion::AdvanceFilter(double time_s) {
  const double seconds = time_s - filter_s_;
  if (seconds <= 0) return;
  Vector3d turned = Vector3d::Zero();
  for (const ImuSample& sample : waiting_) {
    if (filter_s_ >= time_s) break;
    const double until_s = std::min(sample.end_s, time_s);
    filter_.Advance(sample, until_s - filter_s_);
    turned += VectorOf(sample.angular_velocity) * (until_s - filter_s_);
    filter_s_ = until_s;
  }
  std::erase_if(waiting_, [this](const ImuSample& sample) { return sample.end_s <= filter_s_; });
  if (filter_s_ - fit_s_ > kLostS) Steady(seconds, turned / seconds);
}

// What keeps the filter level while it has no camera.
void Fusion::Steady(double seconds, const Vector3d& mean_angular_velocity) {
  const bool slow_turn = filter_.ContradictsBias(rest_.mean_angular_velocity(), kSlowTurn) &&
                         rest_.still_s() < kMaxSlowTurnS;
  if (rest_.still_s() > kRestAfterS && !slow_turn) {
    filter_.MeasureGyroBias(mean_angular_velocity, Squared(kRestGyroDensity) / seconds);
  }
  const double squared_speed = filter_.state().velocity.squaredNorm();
  squared_speed_ += std::min(1.0, seconds / kSpeedMemoryS) * (squared_speed - squared_speed_);
  const double density = Squared(kWanderDensity) + Squared(kWanderPerSpeed) * squared_speed_;
  filter_.MeasureStillness((rest_.still_s() > kRestAfterS ? Squared(kRestDensity) : density) /
                           seconds);
}

Kinematics Fusion::CarriedTo(double time_s) const {
  Kinematics state = filter_.state();
  double at_s = filter_s_;
  for (const ImuSample& sample : waiting_) {
    if (at_s >= time_s) break;
    const double until_s = std::min(sample.end_s, time_s);
    filter_.Carry(state, sample, until_s - at_s);
    at_s = until_s;
  }
  if (at_s < time_s) filter_.Carry(state, newest_, time_s - at_s);
  return state;
}

void Fusion::Report(double seconds) {
  const RigidTransform head = present_.HeadAround(imu_);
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
