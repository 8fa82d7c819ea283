#include "server/pipelines/wall/wall_pipeline.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "device-backends/base/text.h"
#include "server/pipelines/wall/identity/pen_assigner.h"
#include "server/pipelines/wall/identity/steady_pen_tracker.h"

namespace blinktrack {
namespace {

using namespace std::chrono_literals;

// With no frames, a pen is lifted this long after the stroke gap or kBlinkingStrokeGap, whichever
// is longer. That is later than a frame would have lifted it, so this deadline passes only when
// frames are missing, and by default within the promised 300 ms.
constexpr Duration kSilenceMargin = 35ms;
// No pen is lifted until this long after the last frame arrived, so that a backlog can drain.
constexpr Duration kBacklogGrace = 20ms;
// The frame counter's step is measured as the greatest common divisor of this many steps.
constexpr int kStepsToMeasure = 16;
constexpr int kUnanchoredToWarn = 240;
// A request that the controller has not applied is repeated after this long.
constexpr Duration kRequestTimeout = 1s;
constexpr int kMaxShutterUs = 65535;
constexpr int kColourlessFramesToWarn = 10;

std::unique_ptr<PenTracker> TrackerFor(const Schedule& schedule, Duration stroke_gap) {
  if (schedule.steady()) return std::make_unique<SteadyPenTracker>(schedule, stroke_gap);
  return std::make_unique<PenAssigner>(schedule, stroke_gap);
}

}  // namespace

WallPipeline::WallPipeline(std::string source, Schedule schedule,
                           const std::vector<std::string>& cameras, SampleSink& sink,
                           std::optional<Duration> stroke_gap)
    : schedule_(std::move(schedule)),
      cameras_(cameras),
      sink_(sink),
      stamper_(std::move(source)),
      sync_(cameras.size(), /*blinking=*/schedule_.synchronised()),
      sync_monitor_(cameras.size()),
      rate_monitor_(cameras.size(), schedule_.slot()),
      stitcher_(cameras),
      movement_(cameras, {}),
      stroke_gap_(stroke_gap.value_or(schedule_.DefaultStrokeGap())),
      tracker_(TrackerFor(schedule_, stroke_gap_)),
      trigger_counters_(cameras.size()),
      shutters_(cameras.size()) {
  pointers_.reserve(kMaxPens);
}

void WallPipeline::Calibrate(const Calibration& calibration) {
  stitcher_.Calibrate(calibration);
  movement_ = MovementMonitor(cameras_, calibration);
  distances_.Calibrate(calibration.distance);
  const bool any_on = tracker_->OldestSighting().has_value();
  tracker_->Clear();
  if (any_on) Publish(receive_time_);
}

void WallPipeline::OnInput(size_t input, const Sample& sample) {
  if (const auto* frame = std::get_if<BlobFrame>(&sample)) return OnBlobs(input, *frame);
  if (const auto* picture = std::get_if<Picture>(&sample)) return movement_.OnPicture(*picture);
  OnSyncCount(*std::get<Readings>(sample).sync);
}

void WallPipeline::OnBlobs(size_t camera, BlobFrame frame) {
  Advance(frame.header.receive_time);
  // A triggered camera's own counter leaves out the triggers that it missed.
  const bool by_time =
      pulses_.period > Seconds::zero() && (pulses_.leading || frame.period == Seconds::zero());
  if (by_time) trigger_counters_[camera].Number(frame, pulses_.period);
  if (camera == 0) numbered_by_time_ = by_time;
  stitcher_.SetImageSize(camera, frame.width, frame.height);
  shutters_[camera] = frame.shutter;
  sync_monitor_.OnFrame(camera, stitcher_.camera_name(camera), sync_.Add(camera, frame),
                        frame.header.receive_time);
  if (schedule_.free_running())
    rate_monitor_.OnFrame(camera, stitcher_.camera_name(camera), frame.header.capture_time);
  if (sync_.started()) {
    if (std::exchange(unanchored_frames_, 0) > 0) warning_.clear();
  } else if (++unanchored_frames_ == kUnanchoredToWarn && phase_finder_) {
    sync_.Unanchor();
  } else if (unanchored_frames_ == kUnanchoredToWarn) {
    warning_ = fmt::format(
        "no pen can be named until its first camera, {}, has reported, since the slots follow that "
        "one's counter.",
        stitcher_.camera_name(0));
  }
  TakeExposures(frame.header.receive_time);
}

void WallPipeline::OnSyncCount(const SyncCount& sync) {
  if (!phase_finder_) return;
  phase_finder_->OnCount(sync);
  if (sync.period > Seconds::zero() && !sync.slipped) pulses_ = sync;
  const double shutter_us =
      std::min<double>(1e6 * std::ranges::max(shutters_).count(), kMaxShutterUs);
  const std::pair wanted(phase_state() != PhaseState::kConfirmed,
                         static_cast<int>(std::ceil(shutter_us)));
  const bool unapplied = sync.blinking && sync.probing != wanted.first &&
                         sync.arrival - requested_at_ > kRequestTimeout;
  if (std::exchange(requested_, wanted) == wanted && !unapplied) return;
  requested_at_ = sync.arrival;
  request_ = {{"probe", wanted.first}, {"exposure", wanted.second}};
}

bool WallPipeline::FollowPhase(const FrameSync::Exposure& exposure, size_t dots) {
  if (!phase_finder_) return true;
  phase_finder_->OnExposure(exposure, dots);
  const std::optional<int> phase = phase_finder_->phase();
  if (phase == schedule_.phase()) return true;
  // Every track's posterior was computed with the old phase.
  tracker_->Clear();
  if (phase) schedule_.set_phase(*phase);
  return phase.has_value();
}

Values WallPipeline::checkpoint() const {
  const std::optional<FrameSync::Count> count = sync_.count();
  if (!count) return {};
  Values values = {{"frame", count->frame}, {"counter", count->counter}};
  if (const auto lock = phase_finder_ ? phase_finder_->phase_lock() : std::nullopt) {
    values["bias"] = lock->bias.count();
    // A replay would number such frames differently, so it estimates the phase from the bias.
    if (lock->phase && !numbered_by_time_) values["phase"] = *lock->phase;
  }
  return values;
}

absl::Status WallPipeline::Resume(const Values& checkpoint) {
  const SettingsTable keys = {
      {Number("frame", {0, 1e12}, 0, "", ""), Integer("counter", {0, 255}, 0, "", ""),
       Number("bias", {-1000, 1000}, 0, "s", ""), Integer("phase", {0, 255}, 0, "", "")}};
  ASSIGN_OR_RETURN(const Values read, keys.Changed(keys.Defaults(), checkpoint, "key"));
  sync_.Resume({static_cast<int64_t>(read.at("frame").number()),
                static_cast<uint8_t>(read.at("counter").integer())});
  const bool confirmed = checkpoint.contains("phase");
  if (phase_finder_ && (confirmed || checkpoint.contains("bias"))) {
    phase_finder_->Resume({Seconds(read.at("bias").number()),
                           confirmed ? std::optional(read.at("phase").integer()) : std::nullopt});
  }
  return absl::OkStatus();
}

Values WallPipeline::details() const {
  return {{"phase", schedule_.phase()},
          {"phase_state", static_cast<int>(phase_state())},
          {"moved", Value::List(movement_.suspects().begin(), movement_.suspects().end())}};
}

std::string_view WallPipeline::warning() const {
  if (!warning_.empty()) return warning_;
  if (!sync_monitor_.warning().empty()) return sync_monitor_.warning();
  if (!rate_monitor_.warning().empty()) return rate_monitor_.warning();
  if (colourless_frames_ == kColourlessFramesToWarn)
    return "its dots have no colour, so no pen is named. Use a colour camera with "
           "subtract_background = true, or the steady schedule.";
  if (phase_state() == PhaseState::kEstimated && phase_finder_ && !phase_finder_->phase())
    return "no pen is named until the phase is confirmed. Shine any pen on the wall for a few "
           "seconds.";
  return stitcher_.warning().empty() ? movement_.warning() : stitcher_.warning();
}

void WallPipeline::TakeExposures(Time now) {
  while (const FrameSync::Exposure* exposure = sync_.Take(now)) Track(*exposure, now);
}

void WallPipeline::Track(const FrameSync::Exposure& exposure, Time receive_time) {
  const std::optional<int64_t> previous = std::exchange(frame_, exposure.frame);
  // The frame count has less jitter than the timestamps, which a log may not even have.
  const double timed_s = std::max(0.0, ToSeconds(exposure.capture_time - capture_time_));
  const double counted_s = static_cast<double>(exposure.frame - previous.value_or(exposure.frame)) *
                           exposure.period.count();
  const double seconds = previous && exposure.period == Seconds::zero() ? timed_s : counted_s;
  capture_time_ = exposure.capture_time;
  receive_time_ = receive_time;
  if (previous && schedule_.synchronised()) MeasureStep(exposure.frame - *previous);

  const std::span<const Dot> dots = stitcher_.Stitch(exposure);
  CheckColour(dots);
  if (FollowPhase(exposure, dots.size())) {
    const auto unwatched = [this, &exposure](Vec2 position) {
      return (phase_finder_ && phase_finder_->MayBeProbe(exposure.frame)) ||
             stitcher_.Unwatched(position, exposure);
    };
    tracker_->Step({seconds, capture_time_, schedule_.LitIn(exposure.frame), dots, unwatched});
  }
  Publish(receive_time_);
  movement_.OnExposure(stitcher_, exposure.frame);
}

// Pending exposures come first, since they may show the pen.
std::optional<Time> WallPipeline::deadline() const {
  if (const std::optional<Time> gathered = sync_.deadline()) return gathered;
  const std::optional<Time> oldest = tracker_->OldestSighting();
  if (!oldest) return std::nullopt;
  return std::max(*oldest + std::max(stroke_gap_, kBlinkingStrokeGap) + kSilenceMargin,
                  receive_time_ + kBacklogGrace);
}

void WallPipeline::Advance(Time now) {
  for (std::optional<Time> due = deadline(); due && *due <= now; due = deadline()) {
    if (sync_.deadline()) {
      TakeExposures(*due);
    } else {
      tracker_->LiftUnseenSince(*due - std::max(stroke_gap_, kBlinkingStrokeGap));
      Publish(*due);
    }
  }
}

void WallPipeline::Finish(Time now) {
  Advance(now);
  while (const FrameSync::Exposure* exposure = sync_.Take(Time::max())) Track(*exposure, now);
  if (!tracker_->OldestSighting()) return;
  tracker_->LiftUnseenSince(Time::max());
  Publish(now);
}

void WallPipeline::CheckColour(std::span<const Dot> dots) {
  if (schedule_.colours().empty() || dots.empty()) return;
  const bool any = std::ranges::any_of(dots, [](const Dot& dot) { return dot.colour.has_value(); });
  colourless_frames_ = any ? 0 : std::min(colourless_frames_ + 1, kColourlessFramesToWarn);
}

void WallPipeline::MeasureStep(int64_t step) {
  common_step_ = std::gcd(common_step_, step);
  if (++steps_measured_ < kStepsToMeasure) return;
  steps_measured_ = 0;
  const int64_t common = std::exchange(common_step_, 0);
  std::vector<std::string> ids;
  if (common > 1) {
    for (const int pen : schedule_.NeverSeen(frame_.value_or(0), common)) {
      ids.push_back(std::to_string(pen + 1));
    }
  }
  warning_.clear();
  if (ids.empty()) return;
  warning_ = fmt::format(
      "the frame counter steps by {}, so pen{} {} can never be seen. Set decimation to 0 and "
      "frame_rate to one of the camera's own rates, or use an odd number of slots.",
      common, ids.size() > 1 ? "s" : "", Listed(ids));
}

void WallPipeline::Publish(Time receive_time) {
  pointers_.clear();
  const Vec2 extent = stitcher_.extent();
  int id = 0;
  for (const PenTracker::Pen& pen : tracker_->pens()) {
    ++id;
    if (pen.stroke == 0) continue;
    pointers_.push_back({.id = id,
                         .stroke = pen.stroke,
                         .x = std::clamp(pen.position.x / extent.x, 0.0, 1.0),
                         .y = std::clamp(pen.position.y / extent.y, 0.0, 1.0),
                         .velocity_x = pen.velocity.x / extent.x,
                         .velocity_y = pen.velocity.y / extent.y,
                         .area = pen.area_px,
                         .observed = pen.observed});
    distances_.Estimate(pointers_.back(), capture_time_);
  }
  sink_.Publish(PointerFrame{.header = stamper_.Next(capture_time_, receive_time),
                             .frame = frame_.value_or(0),
                             .pointers = pointers_});
}

}  // namespace blinktrack
