#include "server/pipelines/timing/trigger_counter.h"

#include <algorithm>
#include <cmath>

namespace blinktrack {
namespace {

// The loop's gains, for each frame. It settles in about 50 frames.
constexpr double kPhaseGain = 0.1;
constexpr double kFrequencyGain = 0.002;
constexpr double kMaxClockError = 0.01;
// Frames at random times would have a mean error of a quarter of a period.
constexpr double kMaxMeanError = 0.2;
constexpr double kErrorMemoryFrames = 100;
constexpr double kMaxStep = 1e12;

}  // namespace

void TriggerCounter::Number(BlobFrame& frame, Seconds period) {
  const Time time = frame.header.capture_time;
  const Seconds true_period = period * clock_ratio_;
  if (pulse_) {
    const double elapsed = std::clamp((time - *pulse_) / true_period, 0.0, kMaxStep);
    const double step = std::round(elapsed);
    const double error = elapsed - step;
    count_ += static_cast<int64_t>(step);
    pulse_ = time - FromSeconds((1 - kPhaseGain) * error * true_period.count());
    clock_ratio_ = std::clamp(clock_ratio_ + kFrequencyGain * error / std::max(1.0, step),
                              1 - kMaxClockError, 1 + kMaxClockError);
    mean_error_ += (std::abs(error) - mean_error_) / kErrorMemoryFrames;
  } else {
    count_ = frame.exposure;
    pulse_ = time;
  }
  frame.exposure = count_;
  frame.counter = static_cast<uint8_t>(count_);
  frame.period = mean_error_ < kMaxMeanError ? true_period : Seconds::zero();
}

}  // namespace blinktrack
