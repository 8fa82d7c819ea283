#include "server/api/pose_rewriter.h"

#include "server/messages/samples.h"
#include "server/pipelines/head/poses.h"

namespace blinktrack {
namespace {

// Nothing that a person moves keeps its velocity for longer.
constexpr double kLongestPredictionS = 0.2;
constexpr double kLargestSmoothingParameter = 10'000;
// A head at rest is smoothed over a sixth of a second, and one that turns at 100° a second over 10
// ms.
constexpr Smoothing kPoseSmoothing = {.min_cutoff_hz = 1, .beta = 8};

absl::Status CheckPrediction(double seconds) {
  if (seconds >= 0 && seconds <= kLongestPredictionS) return absl::OkStatus();
  return Invalid("prediction_seconds must be from 0 to {}, not {}.", kLongestPredictionS, seconds);
}

absl::StatusOr<Smoothing> SmoothingOf(const v1::Smoothing& asked, const Smoothing& usual) {
  const Smoothing smoothing = {
      asked.has_min_cutoff_hz() ? asked.min_cutoff_hz() : usual.min_cutoff_hz,
      asked.has_beta() ? asked.beta() : usual.beta};
  if (smoothing.min_cutoff_hz > 0 && smoothing.min_cutoff_hz <= kLargestSmoothingParameter &&
      smoothing.beta >= 0 && smoothing.beta <= kLargestSmoothingParameter) {
    return smoothing;
  }
  return Invalid("smoothing needs a min_cutoff_hz above 0 and a beta from 0, both up to {}.",
                 kLargestSmoothingParameter);
}

}  // namespace

absl::StatusOr<SampleRewriter> RewriterFor(const v1::StreamPosesRequest& request) {
  const double ahead_s = request.prediction_seconds();
  RETURN_IF_ERROR(CheckPrediction(ahead_s));
  ASSIGN_OR_RETURN(const Smoothing smoothing, SmoothingOf(request.smoothing(), kPoseSmoothing));
  const bool smooths = request.has_smoothing();
  if (ahead_s == 0 && !smooths) return SampleRewriter();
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

}  // namespace blinktrack
