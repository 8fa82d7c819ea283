#include "server/pipelines/timing/frame_clock.h"

#include <algorithm>
#include <cmath>

namespace blinktrack {
namespace {

// No camera is replugged in less time.
constexpr Duration kReplugSilence = std::chrono::milliseconds(100);
// How far the estimate of a crystal's rate may be off.
constexpr double kDrift = 200e-6;
// These are in frames.
constexpr double kUsualLateness = 6;
constexpr double kMaxEarliness = 3;
constexpr int64_t kMaxResumedStep = 4;
constexpr int kFramesToTrustTime = 8;
constexpr uint32_t kMaxCountedStep = 1 << 16;
constexpr int kProbationFrames = 24;
constexpr double kMaxBacklogS = 10;

}  // namespace

FrameClock::Exposure FrameClock::OnFrame(FrameTiming frame) {
  if (frame.counter_bits == 0 || frame.exposed || frame.device_s) return OnTimestampedFrame(frame);
  // No frame was ready before the one that it follows.
  const Time earliest = std::min(frame.arrival, previous_ ? previous_->arrival : Time());
  frame.arrival = std::max(frame.arrival - frame.waited, earliest);
  if (previous_) {
    const int64_t step = StepTo(frame, *previous_);
    exposure_.count += step;
    exposure_.steady_s += static_cast<double>(step) * frame.period.count();
  } else {
    exposure_.count = frame.counter;
  }
  previous_ = frame;
  exposure_.period = frame.period;
  restarts_reported_ |= frame.restarted;
  // A count that was estimated from the clock must not update the clock, or errors would add up.
  const Time due = probation_frames_ > 0
                       ? std::min(clock_.ToHost(exposure_.steady_s), frame.arrival)
                       : clock_.Observe(exposure_.steady_s, frame.arrival);
  exposure_.capture_time = due - frame.latency;
  return exposure_;
}

FrameClock::Exposure FrameClock::OnTimestampedFrame(const FrameTiming& frame) {
  const Time captured = frame.device_s ? HostTimeOf(frame, *frame.device_s) - frame.latency
                                       : frame.exposed.value_or(frame.arrival - frame.latency);
  if (previous_) {
    const uint32_t step = frame.counter - previous_->counter;
    const bool counted =
        frame.counter_bits > 0 && previous_->counter_bits > 0 && step > 0 && step < kMaxCountedStep;
    exposure_.count += counted ? step : 1;
    if (counted && captured > exposure_.capture_time)
      exposure_.period = Seconds(captured - exposure_.capture_time) / step;
    exposure_.steady_s += std::max(0.0, ToSeconds(captured - exposure_.capture_time));
  } else {
    exposure_.count = frame.counter;
  }
  previous_ = frame;
  exposure_.capture_time = captured;
  return exposure_;
}

Time FrameClock::HostTimeOf(const FrameTiming& frame, double device_s) {
  // A camera's clock cannot have run backwards, or much further than the host's.
  if (previous_) {
    const double step_s = device_s - previous_->device_s.value_or(HUGE_VAL);
    if (frame.restarted || step_s <= 0 ||
        step_s > ToSeconds(frame.arrival - previous_->arrival) + kMaxBacklogS)
      ResetClock();
  }
  return clock_.Observe(device_s, frame.arrival - frame.waited);
}

int64_t FrameClock::StepTo(const FrameTiming& frame, const FrameTiming& previous) {
  const int64_t wrap = int64_t{1} << frame.counter_bits;
  const int64_t step = (frame.counter - previous.counter) & (wrap - 1);
  const double elapsed =
      (clock_.ToDevice(frame.arrival) - exposure_.steady_s) / frame.period.count();
  const double allowance = 0.5 + kDrift * std::abs(elapsed);
  const double spare = elapsed + allowance + kMaxEarliness - static_cast<double>(step);
  const int64_t counted = step + wrap * std::max<int64_t>(0, std::llround(spare) / wrap);
  const double lateness = elapsed - static_cast<double>(counted);

  const bool after_gap =
      frame.restarted || (!restarts_reported_ && frame.arrival - previous.arrival > kReplugSilence);
  const bool trust_time = punctual_frames_ >= kFramesToTrustTime;
  const bool new_rate = frame.period != previous.period;
  if (std::abs(lateness) <= allowance && !new_rate) {
    if (!trust_time) ++punctual_frames_;
    return probation_frames_ > 0 ? StepOnProbation(counted, elapsed) : counted;
  }
  if (!trust_time || new_rate) punctual_frames_ = 0;
  if (new_rate) {
    ResetClock();
    return counted;
  }

  // The counter has continued: either the camera paused, or the host did and this is backlog.
  if (step > 0 && step <= kMaxResumedStep && lateness > 0 &&
      (counted == step || lateness > kUsualLateness)) {
    if (frame.restarted) ResetClock();
    return probation_frames_ > 0 && !after_gap ? StepOnProbation(step, elapsed) : step;
  }
  if (!trust_time) return counted;
  if (!after_gap && lateness > -kMaxEarliness) {
    return probation_frames_ > 0 ? StepOnProbation(counted, elapsed) : counted;
  }
  StartProbation(allowance);
  if (lateness > 0 && lateness <= kUsualLateness) return counted;
  return std::max<int64_t>(0, std::llround(elapsed));
}

void FrameClock::ResetClock() {
  probation_frames_ = 0;
  clock_.Reset();
}

void FrameClock::StartProbation(double allowance) {
  probation_frames_ = kProbationFrames;
  probation_allowance_ = allowance;
  min_lateness_ = HUGE_VAL;
}

int64_t FrameClock::StepOnProbation(int64_t counted, double elapsed) {
  const double lateness = elapsed - static_cast<double>(counted);
  min_lateness_ = std::min(min_lateness_, lateness);
  // A frame this early shows that the previous ones were backlog, which may be of any length.
  if (lateness < -probation_allowance_) return std::max<int64_t>(0, std::llround(elapsed));
  if (--probation_frames_ == 0 && min_lateness_ > probation_allowance_) {
    return counted + std::llround(min_lateness_);
  }
  return counted;
}

}  // namespace blinktrack
