// Fuses IMU samples with camera poses, which arrive later than the samples of the same time.
//
// The Kalman filter stays at the last exposure, and newer samples are queued. A camera pose is
// applied at its own exposure time, and the queue is then integrated to reach the present. All
// times are the device's, and all poses are in the filter's frame.
#pragma once

#include <optional>
#include <vector>

#include "server/pipelines/pose/inertial_filter.h"
#include "server/pipelines/pose/rest_detector.h"

namespace blinktrack {

class Fusion {
 public:
  struct Estimate {
    RigidTransform head;
    Vector3d velocity = Vector3d::Zero();
    Vector3d angular_velocity = Vector3d::Zero();
    Vector3d up = Vector3d::UnitY();
    int anchor_count = 0;  // How many times the camera has set the filter's frame.
    bool tracked = false;
  };

  void SetImuPosition(const Vector3d& position) { imu_ = position; }

  // The motion before the next sample is unknown.
  void Restart() { started_ = false; }
  // Marks IMU samples as lost up to this time, so that the camera must reacquire the head.
  void MarkImuGap(double until_s) { imu_gap_end_s_ = until_s; }
  void Add(const ImuSample& sample);

  // The predicted pose in the camera's frame at this time, if the IMU can give one.
  std::optional<RigidTransform> Predict(double time_s) const;
  void Add(const PnpResult& fit, double time_s);

  const Estimate& estimate() const { return estimate_; }

 private:
  struct TimedFit {
    PnpResult fit;
    double time_s;
  };

  void AdvanceFilter(double time_s);
  void UpdateWithoutCamera(double seconds, const Vector3d& mean_angular_velocity);
  void Apply(const PnpResult& fit, double time_s);
  Kinematics IntegratedTo(double time_s) const;
  void UpdateEstimate(double seconds);

  Vector3d imu_ = Vector3d::Zero();
  InertialFilter filter_;
  RestDetector rest_;
  bool started_ = false;
  double filter_s_ = 0;
  std::vector<ImuSample> queue_;  // The samples that end after `filter_s_`.
  ImuSample newest_;
  Kinematics present_;
  std::optional<TimedFit> early_fit_;    // A fit that came before the IMU samples of its time.
  std::optional<double> imu_gap_end_s_;  // Cleared by the first fit after this time.

  double found_s_ = 0;              // When the position was last taken from a fit alone.
  double fit_s_ = -HUGE_VAL;        // The exposure time of the last fit.
  double confirmed_s_ = -HUGE_VAL;  // When the last fit was applied.
  int outliers_ = 0;
  double squared_speed_ = 0;
  Estimate estimate_;
};

}  // namespace blinktrack
