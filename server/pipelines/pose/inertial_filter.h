#pragma once

#include "server/pipelines/geometry/pnp.h"

namespace blinktrack {

// Where an IMU is, in a frame that does not move: the camera's, once that is known.
struct Kinematics {
  Quaterniond rotation = Quaterniond::Identity();
  Vector3d velocity = Vector3d::Zero();
  Vector3d position = Vector3d::Zero();

  // Of the head that has the IMU at this point.
  RigidTransform HeadAround(const Vector3d& imu) const {
    return {rotation, position - rotation * imu};
  }
};

// An error-state Kalman filter of an IMU's motion, its two biases, and gravity.
//
// Working in the camera's frame keeps it nearly linear: a fit measures the pose directly, and the
// camera's tilt is only the direction of gravity.
class InertialFilter {
 public:
  InertialFilter();

  // Starts the motion afresh, with this reading of the accelerometer for up. The biases stay.
  void Level(const Vector3d& acceleration);

  // Carries a state on through a sample with the present biases and gravity.
  void Carry(Kinematics& state, const ImuSample& sample, double seconds) const;
  // Does that to the filter's own.
  void Advance(const ImuSample& sample, double seconds);

  // Moves into the frame of a camera that sees the head here, with little trust in the motion.
  void Anchor(const RigidTransform& camera_from_head, const Vector3d& imu);
  // Takes only the orientation from it. Gravity stays, but is open to change.
  void Reorient(const Quaterniond& camera_from_head);
  // Takes only the position from it, and gives up what is known of the velocity.
  void Relocate(const RigidTransform& camera_from_head, const Vector3d& imu);

  // Returns the fit's squared Mahalanobis distance. Beyond `limit` it is weakened to lie on it.
  double MeasurePose(const PnpResult& fit, const Vector3d& imu, double limit);
  void MeasureGyroBias(const Vector3d& mean_angular_velocity, double variance);
  void MeasureStillness(double speed_variance);

  // Whether a reading is further from the bias than `margin` and the doubt about the bias allow.
  bool ContradictsBias(const Vector3d& angular_velocity, double margin) const;
  const Kinematics& state() const { return state_; }
  const Vector3d& gyro_bias() const { return gyro_bias_; }
  Vector3d up() const { return -gravity_.normalized(); }

 private:
  static constexpr int kStates = 18;
  // Where each error starts. A turn is about the frame's axes.
  enum Block : uint8_t {
    kTurn = 0,
    kVelocity = 3,
    kPosition = 6,
    kGyro = 9,
    kAccelerometer = 12,
    kGravity = 15
  };

  // The samples since the covariance was last brought up to date.
  struct Pending {
    double seconds = 0;
    Matrix3d rotation = Matrix3d::Zero();  // These are integrals over that time.
    Vector3d force = Vector3d::Zero();
    double squared_angular_velocity = 0;
    double squared_jolt = 0;
  };

  void Propagate();
  void Loosen();
  void Forget(Block block, const Matrix3d& covariance);
  template <int kSize>
  double Measure(const Eigen::Matrix<double, kSize, kStates>& observed,
                 const Eigen::Matrix<double, kSize, 1>& residual,
                 const Eigen::Matrix<double, kSize, kSize>& noise, double limit = HUGE_VAL);

  Kinematics state_;
  Vector3d gyro_bias_ = Vector3d::Zero();
  Vector3d accelerometer_bias_ = Vector3d::Zero();
  Vector3d gravity_;
  Eigen::Matrix<double, kStates, kStates> covariance_;
  Pending pending_;
};

}  // namespace blinktrack
