#include "server/api/handlers/sample_filters.h"

#include "server/hub/sample_messages.h"
#include "server/pipelines/geometry/vec2.h"
#include "server/pipelines/pose/pose_filters.h"

namespace blinktrack {
namespace {

// Nothing that a person moves keeps its velocity for longer.
constexpr double kMaxPredictionS = 0.2;
constexpr double kMaxSmoothingParameter = 10'000;
// A head at rest is smoothed over a sixth of a second, and one that turns at 100° a second over 10
// ms.
constexpr Smoothing kPoseSmoothing = {.min_cutoff_hz = 1, .beta = 8};

// The same times for a dot at rest, and for one that crosses a quarter of the wall in a second.
constexpr Smoothing kPointerSmoothing = {.min_cutoff_hz = 1, .beta = 60};

// Smooths one pen, and starts again with each stroke.
class StrokeSmoother {
 public:
  void Apply(const Smoothing& smoothing, Time time, v1::Pointer& pointer) {
    if (std::exchange(stroke_, pointer.stroke()) != pointer.stroke()) {
      filter_ = OneEuroFilter(smoothing);
    } else {
      const Vec2 step = Vec2{pointer.x(), pointer.y()} - place_;
      const Vec2 place = place_ + step * filter_.Gain({step.x, step.y, 0}, ToSeconds(time - time_));
      pointer.set_x(place.x);
      pointer.set_y(place.y);
    }
    place_ = {pointer.x(), pointer.y()};
    time_ = time;
  }

 private:
  uint64_t stroke_ = 0;
  OneEuroFilter filter_{{}};
  Vec2 place_;
  Time time_;
};

absl::Status CheckPrediction(double seconds) {
  if (seconds >= 0 && seconds <= kMaxPredictionS) return absl::OkStatus();
  return Invalid("prediction_seconds must be from 0 to {}, not {}.", kMaxPredictionS, seconds);
}

absl::StatusOr<Smoothing> SmoothingOf(const v1::Smoothing& asked, const Smoothing& usual) {
  const Smoothing smoothing = {
      asked.has_min_cutoff_hz() ? asked.min_cutoff_hz() : usual.min_cutoff_hz,
      asked.has_beta() ? asked.beta() : usual.beta};
  if (smoothing.min_cutoff_hz > 0 && smoothing.min_cutoff_hz <= kMaxSmoothingParameter &&
      smoothing.beta >= 0 && smoothing.beta <= kMaxSmoothingParameter) {
    return smoothing;
  }
  return Invalid("smoothing needs a min_cutoff_hz above 0 and a beta from 0, both up to {}.",
                 kMaxSmoothingParameter);
}

}  // namespace

absl::StatusOr<SampleFilter> FilterFor(const v1::StreamPosesRequest& request) {
  const double ahead_s = request.prediction_seconds();
  RETURN_IF_ERROR(CheckPrediction(ahead_s));
  ASSIGN_OR_RETURN(const Smoothing smoothing, SmoothingOf(request.smoothing(), kPoseSmoothing));
  const bool smooths = request.has_smoothing();
  if (ahead_s == 0 && !smooths) return SampleFilter();
  return [=, smoothers = std::map<std::string, PoseSmoother>()](const v1::Sample& sample) mutable {
    v1::Pose message = sample.pose();
    Pose pose = ReadMotion(message);
    if (smooths)
      smoothers.try_emplace(message.header().source(), smoothing).first->second.Apply(pose);
    WriteMotion(Predicted(pose, ahead_s), message);
    message.set_prediction_seconds(ahead_s);
    return message.SerializeAsString();
  };
}

absl::StatusOr<SampleFilter> FilterFor(const v1::StreamPointersRequest& request) {
  const double ahead_s = request.prediction_seconds();
  RETURN_IF_ERROR(CheckPrediction(ahead_s));
  ASSIGN_OR_RETURN(const Smoothing smoothing, SmoothingOf(request.smoothing(), kPointerSmoothing));
  const bool smooths = request.has_smoothing();
  if (ahead_s == 0 && !smooths) return SampleFilter();
  return [=, smoothers = std::map<std::string, std::map<uint32_t, StrokeSmoother>>()](
             const v1::Sample& sample) mutable {
    v1::PointerFrame frame = sample.pointers();
    for (v1::Pointer& pointer : *frame.mutable_pointers()) {
      if (smooths)
        smoothers[frame.header().source()][pointer.id()].Apply(
            smoothing, TimeOf(frame.header().capture_time()), pointer);
      pointer.set_x(std::clamp(pointer.x() + pointer.velocity_x() * ahead_s, 0.0, 1.0));
      pointer.set_y(std::clamp(pointer.y() + pointer.velocity_y() * ahead_s, 0.0, 1.0));
    }
    frame.set_prediction_seconds(ahead_s);
    return frame.SerializeAsString();
  };
}

}  // namespace blinktrack
