// Unwraps a camera's frame counter, and estimates the time of each exposure.
//
// The counter gives the step from one frame to the next, and the arrival times give the number of
// whole wraps in it. When the two cannot agree, the camera was replugged or reset, and the count
// goes on by time alone. The frames of a camera with no counter are counted from 0. A camera's own
// timestamps, if it has any, are only moved to the host's clock.
#pragma once

#include <cstdint>
#include <optional>

#include "device-backends/core/observations.h"
#include "server/pipelines/timing/device_clock.h"

namespace blinktrack {

class FrameClock {
 public:
  struct Exposure {
    int64_t count = 0;  // Starts from the first counter value, and never falls.
    double steady_s = 0;
    Time capture_time;
    Seconds period{};  // 0 without a counter.
  };

  Exposure OnFrame(FrameTiming frame);

 private:
  Exposure OnTimestampedFrame(const FrameTiming& frame);
  Time HostTimeOf(const FrameTiming& frame, double device_s);
  int64_t StepTo(const FrameTiming& frame, const FrameTiming& previous);
  int64_t StepOnProbation(int64_t counted, double elapsed);
  void ResetClock();
  void StartProbation(double allowance);

  DeviceClock clock_;
  std::optional<FrameTiming> previous_;
  Exposure exposure_;
  int punctual_frames_ = 0;
  // Once restarts are reported, a silence alone is a stall of the host. Some logs report none.
  bool restarts_reported_ = false;

  // The first frame after a gap may itself be late, so the next few check it.
  int probation_frames_ = 0;
  double probation_allowance_ = 0;
  double min_lateness_ = 0;
};

}  // namespace blinktrack
