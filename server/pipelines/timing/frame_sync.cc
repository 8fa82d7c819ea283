#include "server/pipelines/timing/frame_sync.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace blinktrack {
namespace {

// A camera agrees with the timeline within this many frames.
constexpr double kMaxTimelineErrorFrames = 0.6;
// Each frame that agrees moves the timeline by this share of its error, which averages the cameras.
constexpr double kTimelineGain = 0.1;
// A camera's agreement corroborates the timeline for this long.
constexpr std::chrono::milliseconds kCorroborationTimeout{100};
// The reference camera started the timeline. While its times settle, it alone sets the timeline.
constexpr std::chrono::seconds kSettlingTime{1};
// Periods that differ by less than this share count as the same rate.
constexpr double kRateTolerance = 0.1;
// A camera that has missed this many frames is not waited for.
constexpr int64_t kMaxMissedFrames = 8;
// Enough for a backlog. Bounds the queue for a log without times, in which no deadline passes.
constexpr size_t kMaxPending = 256;
constexpr double kMaxGapFrames = 1e12;

}  // namespace

FrameSync::SyncFault FrameSync::Add(size_t camera, const BlobFrame& frame) {
  if (!timeline_) {
    if (anchored_ && camera != 0) return SyncFault::kNone;
    const int64_t first =
        count_ && camera == 0
            ? count_->frame + static_cast<uint8_t>(frame.counter - count_->counter)
            : frame.exposure;
    timeline_ = {first, frame.header.capture_time, frame.period};
    settling_since_ = frame.header.capture_time;
    reference_ = camera;
    cameras_[camera].offset = first - frame.exposure;
  }
  Timeline& timeline = *timeline_;
  if (blinking_ && !HasReferenceRate(camera, frame)) return SyncFault::kOtherRate;
  const bool counted = frame.period > Seconds::zero() || cameras_.size() == 1;
  const int64_t number = counted ? NumberByCount(camera, frame, timeline) : NumberByArrival(camera);

  const Seconds period = frame.period > Seconds::zero() ? timeline.period : frame.period;
  if (camera == 0 && frame.period > Seconds::zero()) count_ = {number, frame.counter};

  Camera& own = cameras_[camera];
  const bool punctual = number > taken_;
  if (punctual) {
    Exposure& exposure = PendingFor(number, frame.header);
    if (!exposure.reported[camera]) {
      exposure.reported[camera] = true;
      ++exposure.reports;
      exposure.period = period;
      exposure.capture_time = std::min(exposure.capture_time, frame.header.capture_time);
      for (const Blob& blob : frame.blobs)
        exposure.sightings.push_back({camera,
                                      {.x = blob.x,
                                       .y = blob.y,
                                       .area = blob.area,
                                       .colour = blob.colour,
                                       .length = blob.length}});
    }
  }
  // A camera sends frames in order, so earlier exposures no longer wait for it.
  const Camera before = own;
  own.latest = std::max(number, own.latest.value_or(number));
  for (Exposure& exposure : std::span(exposures_).first(pending_)) {
    exposure.awaited += IsAwaited(own, exposure.frame) ? 1 : 0;
    exposure.awaited -= IsAwaited(before, exposure.frame) ? 1 : 0;
  }
  if (!punctual) return SyncFault::kLate;
  return blinking_ && frame.period == Seconds::zero() ? SyncFault::kUncounted : SyncFault::kNone;
}

// The pens follow the reference camera's count, so a change in its rate restarts the settling time.
bool FrameSync::HasReferenceRate(size_t camera, const BlobFrame& frame) {
  const Time time = frame.header.capture_time;
  const bool same = std::min(frame.period, reference_period_) == Seconds::zero() ||
                    std::abs(frame.period / reference_period_ - 1) < kRateTolerance;
  if (camera != reference_) return same || time - reference_seen_at_ > kSettlingTime;
  if (!same) settling_since_ = time;
  reference_period_ = frame.period;
  reference_seen_at_ = time;
  return true;
}

int64_t FrameSync::NumberByCount(size_t camera, const BlobFrame& frame, Timeline& timeline) {
  const Time time = frame.header.capture_time;
  std::optional<int64_t>& offset = cameras_[camera].offset;
  const double elapsed =
      timeline.period > Seconds::zero()
          ? std::clamp((time - timeline.time) / timeline.period, -kMaxGapFrames, kMaxGapFrames)
          : 0;
  const double lead =
      elapsed - static_cast<double>(frame.exposure + offset.value_or(0) - timeline.frame);

  const auto& [other, other_agreed_at] = last_agreed_[last_agreed_[0].first == camera ? 1 : 0];
  const bool corroborated = other != camera && time - other_agreed_at < kCorroborationTimeout;
  const bool settling = camera == reference_ && time - settling_since_ < kSettlingTime;
  const bool agrees = offset && std::abs(lead) < kMaxTimelineErrorFrames;
  if (!offset || (!agrees && corroborated && !settling)) {
    offset = timeline.frame + std::llround(elapsed) - frame.exposure;
    return frame.exposure + *offset;
  }

  const int64_t number = frame.exposure + *offset;
  const bool sets_timeline = settling || !corroborated;
  const Seconds period = sets_timeline ? frame.period : timeline.period;
  timeline = {
      number,
      sets_timeline ? time : time - FromSeconds((1 - kTimelineGain) * lead * period.count()),
      period};
  if (last_agreed_[0].first != camera) last_agreed_[1] = last_agreed_[0];
  last_agreed_[0] = {camera, time};
  return number;
}

int64_t FrameSync::NumberByArrival(size_t camera) const {
  if (pending_ == 0) return taken_.value_or(-1) + 1;
  const Exposure& newest = exposures_[pending_ - 1];
  return newest.frame + (newest.reported[camera] ? 1 : 0);
}

FrameSync::Exposure& FrameSync::PendingFor(int64_t frame, const Header& header) {
  const auto index =
      std::ranges::lower_bound(std::span(exposures_).first(pending_), frame, {}, &Exposure::frame) -
      std::span(exposures_).begin();
  if (std::cmp_less(index, pending_) && exposures_[index].frame == frame) return exposures_[index];
  if (pending_ == exposures_.size()) exposures_.emplace_back();
  const auto spare = exposures_.begin() + static_cast<ptrdiff_t>(pending_++);
  std::rotate(exposures_.begin() + index, spare, spare + 1);

  Exposure& exposure = exposures_[index];
  exposure.frame = frame;
  exposure.capture_time = header.capture_time;
  exposure.sightings.clear();
  exposure.reported.assign(cameras_.size(), false);
  exposure.reports = 0;
  exposure.awaited = std::ranges::count_if(
      cameras_, [&](const Camera& camera) { return IsAwaited(camera, frame); });
  exposure.deadline = header.receive_time + kGatherTimeout;
  // Exposures leave in order, so this one must not delay the next beyond that one's deadline.
  if (std::cmp_less(index + 1, pending_))
    exposure.deadline = std::min(exposure.deadline, exposures_[index + 1].deadline);
  return exposure;
}

bool FrameSync::IsAwaited(const Camera& camera, int64_t frame) const {
  return camera.latest && *camera.latest < frame && *camera.latest >= gone_before_;
}

const FrameSync::Exposure* FrameSync::Take(Time now) {
  if (pending_ == 0) return nullptr;
  if (const Exposure& oldest = exposures_[0];
      oldest.awaited > 0 && oldest.deadline > now && pending_ < kMaxPending)
    return nullptr;
  std::rotate(exposures_.begin(), exposures_.begin() + 1,
              exposures_.begin() + static_cast<ptrdiff_t>(pending_));
  Exposure& exposure = exposures_[--pending_];
  // Updated only when the queue is empty, so that a camera is awaited through another's backlog.
  if (pending_ == 0) gone_before_ = exposure.frame - kMaxMissedFrames;
  taken_ = exposure.frame;
  return &exposure;
}

std::optional<Time> FrameSync::deadline() const {
  return pending_ > 0 ? std::optional(exposures_[0].deadline) : std::nullopt;
}

}  // namespace blinktrack
