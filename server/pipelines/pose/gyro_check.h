// Compares the rotations that the camera and the gyro measure. That shows whether the IMU's axes
// are as assumed, and whether frames are older than their timestamps.
#pragma once

#include <array>
#include <optional>

#include "server/pipelines/geometry/transform.h"

namespace blinktrack {

class GyroCheck {
 public:
  static constexpr int kMaxLag = 3;

  void Add(const ImuSample& sample);
  // `time_s` is the time of the exposure that the frame is assumed to belong to.
  void Add(const Quaterniond& camera_from_head, double time_s, double period_s);

  // How many exposures earlier the frames really were.
  int lag() const { return lag_; }
  // Whether the IMU's axes are rotated by 180 degrees about y.
  bool axes_reversed() const { return axes_reversed_; }

 private:
  struct GyroIntegral {
    double time_s = -HUGE_VAL;
    Vector3d turned = Vector3d::Zero();  // The gyro's integral, in the head's axes.
  };
  struct View {
    double time_s;
    Quaterniond rotation;
  };

  std::optional<Vector3d> IntegralAt(double time_s) const;

  std::array<GyroIntegral, 256> history_;  // A ring buffer of a quarter of a second or more.
  size_t newest_ = 0;
  std::optional<View> start_;

  // Decaying sums of squared differences between the two rotations, for each hypothesis.
  std::array<double, kMaxLag + 1> errors_{};
  double reversed_error_ = 0;
  int lag_ = 0;
  bool axes_reversed_ = false;
};

}  // namespace blinktrack
