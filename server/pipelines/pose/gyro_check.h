#pragma once

#include <array>
#include <optional>

#include "server/pipelines/geometry/transform.h"

namespace blinktrack {

// Compares the turns that the camera sees with those that the gyro feels. That shows whether the
// IMU's axes are as assumed, and whether frames are older than they seem.
class GyroCheck {
 public:
  static constexpr int kMaxLag = 3;

  void Add(const ImuSample& sample);
  // `time_s` is that of the exposure that the frame seems to belong to.
  void Add(const Quaterniond& camera_from_head, double time_s, double period_s);

  // How many exposures earlier the frames really were.
  int lag() const { return lag_; }
  // The IMU's axes are turned half way about y.
  bool axes_reversed() const { return axes_reversed_; }

 private:
  struct Moment {
    double time_s = -HUGE_VAL;
    Vector3d turned = Vector3d::Zero();  // The gyro's sum, in the head's axes.
  };
  struct View {
    double time_s;
    Quaterniond rotation;
  };

  std::optional<Vector3d> TurnedAt(double time_s) const;

  std::array<Moment, 256> history_;  // A ring, of a quarter of a second or more.
  size_t newest_ = 0;
  std::optional<View> start_;

  // Recent squared differences between the two turns, on each assumption.
  std::array<double, kMaxLag + 1> misfit_{};
  double reversed_misfit_ = 0;
  int lag_ = 0;
  bool axes_reversed_ = false;
};

}  // namespace blinktrack
