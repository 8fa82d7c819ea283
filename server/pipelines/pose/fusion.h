#pragma once

#include <optional>
#include <vector>

#include "server/pipelines/pose/inertial_filter.h"
#include "server/pipelines/pose/rest_detector.h"

namespace blinktrack {

// Fuses an IMU with a camera's fits, which come late.
//
// The filter stays behind at the last exposure, and the samples since then wait. A fit is applied
// at its own exposure, and the waiting samples then carry the result on to the present. All times
// are the device's, and all poses are in the filter's frame.
class Fusion {
 public:
  struct Estimate {
    RigidTransform head;
    Vector3d velocity = Vector3d::Zero();
    Vector3d angular_velocity = Vector3d::Zero();
    Vector3d up = Vector3d::UnitY();
    int anchoring = 0;  // Counts the times that the frame was set by the camera.
    bool tracked = false;
  };

  void SetImuPosition(const Vector3d& position) { imu_ = position; }

  // The motion before the next sample is unknown.
  void Restart() { started_ = false; }
  // The motion up to this time is a guess, so the camera must find the head afresh.
  void Doubt(double until_s) { doubted_s_ = until_s; }
  void Add(const ImuSample& sample);

  // Where the camera should see the head at this time, if the IMU can tell.
  std::optional<RigidTransform> Expect(double time_s) const;
  void Add(const PnpResult& fit, double time_s);

  const Estimate& estimate() const { return estimate_; }

 private:
  struct TimedFit {
    PnpResult fit;
    double time_s;
  };

  void AdvanceFilter(double time_s);
  void Steady(double seconds, const Vector3d& mean_angular_velocity);
  void Apply(const PnpResult& fit, double time_s);
  Kinematics CarriedTo(double time_s) const;
  void Report(double seconds);

  Vector3d imu_ = Vector3d::Zero();
  InertialFilter filter_;
  RestDetector rest_;
  bool started_ = false;
  double filter_s_ = 0;
  std::vector<ImuSample> waiting_;  // Those that end after `filter_s_`.
  ImuSample newest_;
  Kinematics present_;
  std::optional<TimedFit> early_fit_;  // Its frame came before the samples of its time.
  std::optional<double> doubted_s_;    // Until a later fit.

  double found_s_ = 0;              // When the position was last taken from a fit alone.
  double fit_s_ = -HUGE_VAL;        // The exposure of the last fit,
  double confirmed_s_ = -HUGE_VAL;  // and when it was applied.
  int surprises_ = 0;
  double squared_speed_ = 0;
  Estimate estimate_;
};

}  // namespace blinktrack
