#include "server/pipelines/pose/inertial_filter.h"

#include <Eigen/Cholesky>

namespace blinktrack {
namespace {

constexpr double kStandardGravity = 9.80665;

// The initial biases of a calibrated consumer IMU, as standard deviations.
constexpr double kGyroBias = 0.015;          // rad/s
constexpr double kAccelerometerBias = 0.04;  // m/s²
// Process noise, for each square root of a second. These are several times a data sheet's noise,
// since they also stand for what the filter does not model. docs/development/performance.md says
// how they were chosen.
constexpr double kGyroNoise = 6e-4;               // rad
constexpr double kAccelerometerNoise = 0.02;      // m/s
constexpr double kGyroBiasDrift = 2e-4;           // rad/s
constexpr double kAccelerometerBiasDrift = 5e-4;  // m/s²
// Errors of scale and alignment grow with the motion, by these shares of it.
constexpr double kGyroShare = 0.003;
constexpr double kAccelerometerShare = 0.005;

// Prior standard deviations for a head whose state is unknown.
constexpr double kUnknownTilt = 12 * kDegree;
constexpr double kUnknownSpeed = 0.5;
constexpr double kUnknownPosition = 0.3;

// Noise floors for a fit, from the errors of the LED model and the lens.
constexpr double kMinFitRotationNoise = 0.02 * kDegree;
constexpr double kMinFitPositionNoise = 1e-4;

Matrix3d Isotropic(double deviation) { return Squared(deviation) * Matrix3d::Identity(); }

}  // namespace

InertialFilter::InertialFilter() : gravity_(0, -kStandardGravity, 0) {
  covariance_.setZero();
  ResetCovariance(kGyro, Isotropic(kGyroBias));
  ResetCovariance(kAccelerometer, Isotropic(kAccelerometerBias));
}

void InertialFilter::Level(const Vector3d& acceleration) {
  Propagate();
  const Vector3d measured_up = (state_.rotation * acceleration).normalized();
  const Vector3d axis = measured_up.cross(up());
  const Vector3d direction = axis.norm() > 1e-6 ? axis.normalized() : up().unitOrthogonal();
  if (acceleration.norm() > 0) {
    state_.rotation =
        RotationOf(direction * std::atan2(axis.norm(), measured_up.dot(up()))) * state_.rotation;
  }
  ResetCovariance(kRotation,
                  Squared(kUnknownTilt) * (Matrix3d::Identity() - up() * up().transpose()));
  ResetTranslation();
}

void InertialFilter::Integrate(Kinematics& state, const ImuSample& sample, double seconds) const {
  const Quaterniond half =
      RotationOf((VectorOf(sample.angular_velocity) - gyro_bias_) * (seconds / 2));
  const Quaterniond midway = state.rotation * half;
  const Vector3d gained =
      (midway * (VectorOf(sample.acceleration) - accelerometer_bias_) + gravity_) * seconds;
  state.rotation = (midway * half).normalized();
  state.position += (state.velocity + gained / 2) * seconds;
  state.velocity += gained;
}

void InertialFilter::Advance(const ImuSample& sample, double seconds) {
  const Vector3d before = state_.velocity;
  Integrate(state_, sample, seconds);
  const Vector3d gained = state_.velocity - before;
  pending_.seconds += seconds;
  pending_.rotation += state_.rotation.toRotationMatrix() * seconds;
  pending_.force += gained - gravity_ * seconds;
  pending_.squared_angular_velocity += VectorOf(sample.angular_velocity).squaredNorm() * seconds;
  if (seconds > 0) pending_.squared_acceleration += gained.squaredNorm() / seconds;
}

// Propagates the covariance once for all pending samples, since that costs as much as integrating a
// hundred of them.
void InertialFilter::Propagate() {
  const double t = pending_.seconds;
  if (t == 0) return;
  // Only the first three blocks change.
  Eigen::Matrix<double, 9, kStates> change = Eigen::Matrix<double, 9, kStates>::Zero();
  change.block<3, 3>(kRotation, kGyro) = -pending_.rotation;
  change.block<3, 3>(kVelocity, kRotation) = -Cross(pending_.force);
  change.block<3, 3>(kVelocity, kGyro) = Cross(pending_.force) * pending_.rotation / 2;
  change.block<3, 3>(kVelocity, kAccelerometer) = -pending_.rotation;
  change.block<3, 3>(kVelocity, kGravity) = t * Matrix3d::Identity();
  change.middleRows<3>(kPosition) = t / 2 * change.middleRows<3>(kVelocity);
  change.block<3, 3>(kPosition, kVelocity) = t * Matrix3d::Identity();
  covariance_.topRows<9>() += change.lazyProduct(covariance_).eval();
  covariance_.leftCols<9>() += covariance_.lazyProduct(change.transpose()).eval();

  const auto grow = [this](Block block, double variance) {
    covariance_.diagonal().segment<3>(block).array() += variance;
  };
  grow(kRotation,
       Squared(kGyroNoise) * t + Squared(kGyroShare) * pending_.squared_angular_velocity);
  grow(kVelocity, Squared(kAccelerometerNoise) * t +
                      Squared(kAccelerometerShare) * pending_.squared_acceleration);
  grow(kGyro, Squared(kGyroBiasDrift) * t);
  grow(kAccelerometer, Squared(kAccelerometerBiasDrift) * t);
  pending_ = {};
}

void InertialFilter::ResetCovariance(Block block, const Matrix3d& covariance) {
  covariance_.middleRows<3>(block).setZero();
  covariance_.middleCols<3>(block).setZero();
  covariance_.block<3, 3>(block, block) = covariance;
}

void InertialFilter::Anchor(const RigidTransform& camera_from_head, const Vector3d& imu) {
  Propagate();
  gravity_ = camera_from_head.rotation * state_.rotation.conjugate() * -up() * kStandardGravity;
  Reorient(camera_from_head.rotation);
  Relocate(camera_from_head, imu);
}

void InertialFilter::Reorient(const Quaterniond& camera_from_head) {
  Propagate();
  state_.rotation = camera_from_head;
  // Gravity's length gets as wide a variance as its direction. A head that was accelerating gives a
  // direction so far off that a tight length along it would be wrong, and the difference would end
  // up in the bias.
  ResetCovariance(kGravity, Isotropic(kStandardGravity * kUnknownTilt));
  ResetCovariance(kRotation, Isotropic(kUnknownTilt));
}

void InertialFilter::Relocate(const RigidTransform& camera_from_head, const Vector3d& imu) {
  state_.position = camera_from_head.origin + state_.rotation * imu;
  ResetTranslation();
}

void InertialFilter::ResetTranslation() {
  Propagate();
  state_.velocity.setZero();
  ResetCovariance(kVelocity, Isotropic(kUnknownSpeed));
  ResetCovariance(kPosition, Isotropic(kUnknownPosition));
}

double InertialFilter::MeasurePose(const PnpResult& fit, const Vector3d& imu, double limit) {
  const RigidTransform head = state_.HeadPose(imu);
  Eigen::Matrix<double, 6, kStates> jacobian = Eigen::Matrix<double, 6, kStates>::Zero();
  jacobian.block<3, 3>(0, kRotation).setIdentity();
  jacobian.block<3, 3>(3, kRotation) = Cross(state_.rotation * imu);
  jacobian.block<3, 3>(3, kPosition).setIdentity();
  Vector6d innovation;
  innovation << RotationVectorOf(fit.camera_from_head.rotation * head.rotation.conjugate()),
      fit.camera_from_head.origin - head.origin;
  Matrix6d noise = fit.covariance;
  noise.topLeftCorner<3, 3>() += Isotropic(kMinFitRotationNoise);
  noise.bottomRightCorner<3, 3>() += Isotropic(kMinFitPositionNoise);
  return Measure<6>(jacobian, innovation, noise, limit);
}

bool InertialFilter::ContradictsBias(const Vector3d& angular_velocity, double margin) const {
  const Eigen::Array3d deviation = covariance_.diagonal().segment<3>(kGyro).array().sqrt();
  return ((angular_velocity - gyro_bias_).array().abs() > margin + 5 * deviation).any();
}

void InertialFilter::MeasureGyroBias(const Vector3d& mean_angular_velocity, double variance) {
  Eigen::Matrix<double, 3, kStates> jacobian = Eigen::Matrix<double, 3, kStates>::Zero();
  jacobian.middleCols<3>(kGyro).setIdentity();
  Measure<3>(jacobian, mean_angular_velocity - gyro_bias_, variance * Matrix3d::Identity());
}

void InertialFilter::MeasureZeroVelocity(double speed_variance) {
  Eigen::Matrix<double, 3, kStates> jacobian = Eigen::Matrix<double, 3, kStates>::Zero();
  jacobian.middleCols<3>(kVelocity).setIdentity();
  Measure<3>(jacobian, -state_.velocity, speed_variance * Matrix3d::Identity());
}

template <int kSize>
double InertialFilter::Measure(const Eigen::Matrix<double, kSize, kStates>& jacobian,
                               const Eigen::Matrix<double, kSize, 1>& innovation,
                               const Eigen::Matrix<double, kSize, kSize>& noise, double limit) {
  using Square = Eigen::Matrix<double, kSize, kSize>;
  Propagate();
  const Eigen::Matrix<double, kStates, kSize> cross_covariance =
      covariance_.lazyProduct(jacobian.transpose());
  Square inverse =
      Square(jacobian.lazyProduct(cross_covariance) + noise).llt().solve(Square::Identity());
  const double distance = innovation.dot(inverse * innovation);
  if (!std::isfinite(distance)) return HUGE_VAL;

  if (distance > limit) inverse *= limit / distance;

  const Eigen::Matrix<double, kStates, kSize> gain = cross_covariance.lazyProduct(inverse);
  covariance_ -= gain.lazyProduct(cross_covariance.transpose());
  covariance_ = (covariance_ + covariance_.transpose()).eval() / 2;
  const Eigen::Matrix<double, kStates, 1> error = gain * innovation;
  state_.rotation = (RotationOf(error.segment<3>(kRotation)) * state_.rotation).normalized();
  state_.velocity += error.segment<3>(kVelocity);
  state_.position += error.segment<3>(kPosition);
  gyro_bias_ += error.segment<3>(kGyro);
  accelerometer_bias_ += error.segment<3>(kAccelerometer);
  gravity_ += error.segment<3>(kGravity);
  return distance;
}

}  // namespace blinktrack
