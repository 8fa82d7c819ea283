// An error-state Kalman filter of an IMU's motion, its two biases, and gravity.
//
// Working in the camera's frame keeps the filter nearly linear: a fit measures the pose directly,
// and the camera's tilt is only the direction of gravity.
#pragma once

#include "server/pipelines/geometry/pnp.h"

namespace blinktrack {

// An IMU's state in a fixed frame, which is the camera's once that is known.
struct Kinematics {
  Quaterniond rotation = Quaterniond::Identity();
  Vector3d velocity = Vector3d::Zero();
  Vector3d position = Vector3d::Zero();

  // The head's pose, given the IMU's position in the head's frame.
  RigidTransform HeadPose(const Vector3d& imu) const {
    return {rotation, position - rotation * imu};
  }
};

class InertialFilter {
 public:
  InertialFilter();

  // Resets the motion, taking this accelerometer reading as up. The biases are kept.
  void Level(const Vector3d& acceleration);

  // Strapdown integration of one sample into `state`, with the current biases and gravity.
  void Integrate(Kinematics& state, const ImuSample& sample, double seconds) const;
  // The prediction step: integrates one sample into the filter's own state.
  void Advance(const ImuSample& sample, double seconds);

  // Changes to the frame of a camera that sees the head at this pose, with a wide covariance.
  void Anchor(const RigidTransform& camera_from_head, const Vector3d& imu);
  // Resets only the orientation. Gravity keeps its value, but gets a wide covariance.
  void Reorient(const Quaterniond& camera_from_head);
  // Resets the position, and makes the velocity zero with a wide covariance.
  void Relocate(const RigidTransform& camera_from_head, const Vector3d& imu);

  // Returns the squared Mahalanobis distance. A fit beyond `limit` is down-weighted to lie on it.
  double MeasurePose(const PnpResult& fit, const Vector3d& imu, double limit);
  void MeasureGyroBias(const Vector3d& mean_angular_velocity, double variance);
  void MeasureZeroVelocity(double speed_variance);

  // Whether a reading differs from the gyro bias by more than `margin` plus five deviations.
  bool ContradictsBias(const Vector3d& angular_velocity, double margin) const;
  const Kinematics& state() const { return state_; }
  const Vector3d& gyro_bias() const { return gyro_bias_; }
  Vector3d up() const { return -gravity_.normalized(); }

 private:
  static constexpr int kStates = 18;
  // Offsets in the error state. The rotation error is about the fixed frame's axes.
  enum Block : uint8_t {
    kRotation = 0,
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
    double squared_acceleration = 0;
  };

  void Propagate();
  void ResetTranslation();
  void ResetCovariance(Block block, const Matrix3d& covariance);
  template <int kSize>
  double Measure(const Eigen::Matrix<double, kSize, kStates>& jacobian,
                 const Eigen::Matrix<double, kSize, 1>& innovation,
                 const Eigen::Matrix<double, kSize, kSize>& noise, double limit = HUGE_VAL);

  Kinematics state_;
  Vector3d gyro_bias_ = Vector3d::Zero();
  Vector3d accelerometer_bias_ = Vector3d::Zero();
  Vector3d gravity_;
  Eigen::Matrix<double, kStates, kStates> covariance_;
  Pending pending_;
};

}  // namespace blinktrack
