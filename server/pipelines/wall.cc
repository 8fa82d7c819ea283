#include "server/pipelines/wall.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "device-backends/core/text.h"

namespace blinktrack {
namespace {

using namespace std::chrono_literals;

// With no frames, a pen is lifted this long after its last sighting. That is later than a frame
// would have done it, so deadlines pass only when frames are missing, and within the promised
// 300 ms.
constexpr Duration kSilentLinger = 290ms;
// Frames that are themselves this late, as in a backlog, are given time to be followed by more.
constexpr Duration kBacklogGrace = 20ms;
// The counter's step is the common divisor of this many.
constexpr int kStepsToMeasure = 16;

}  // namespace

WallPipeline::WallPipeline(std::string source, Schedule schedule, SampleSink& sink)
    : schedule_(std::move(schedule)),
      sink_(sink),
      stamper_(std::move(source)),
      tracker_(schedule_.steady() ? CodeBelief::Certain() : CodeBelief(schedule_.pens())),
      roster_(schedule_.pens(), schedule_.steady()) {
  dots_.reserve(2 * static_cast<size_t>(kMostPens));
  pointers_.reserve(kMostPens);
}

void WallPipeline::OnBlobs(const BlobFrame& frame) {
  const std::optional<int64_t> previous = frame_;
  if (previous >= frame.exposure) return;
  const double seconds = previous ? frame.steady_s - steady_s_ : 0;
  frame_ = frame.exposure;
  steady_s_ = frame.steady_s;
  capture_time_ = frame.header.capture_time;
  receive_time_ = frame.header.receive_time;
  if (previous) MeasureStep(frame.exposure - *previous);

  const double pixel = 1.0 / frame.width;
  height_in_widths_ = frame.height * pixel;
  dots_.clear();
  for (const Blob& blob : frame.blobs) {
    dots_.push_back({.position = Vec2{blob.x, blob.y} * pixel,
                     .radius = std::sqrt(blob.area * std::numbers::inv_pi) * pixel,
                     .area_px = blob.area});
  }
  const PenSet lit = schedule_.LitIn(frame.exposure);
  tracker_.Step(seconds, lit, dots_);
  roster_.Step(seconds, capture_time_, lit, tracker_.lights());
  Publish(receive_time_);
}

std::optional<Time> WallPipeline::deadline() const {
  const std::optional<Time> oldest = roster_.OldestSighting();
  if (!oldest) return std::nullopt;
  return std::max(*oldest + kSilentLinger, receive_time_ + kBacklogGrace);
}

void WallPipeline::Advance(Time now) {
  for (std::optional<Time> due = deadline(); due && *due <= now; due = deadline()) {
    roster_.LiftUnseenSince(*due - PenRoster::kLinger);
    Publish(*due);
  }
}

void WallPipeline::Finish(Time now) {
  Advance(now);
  if (!roster_.OldestSighting()) return;
  roster_.LiftUnseenSince(Time::max());
  Publish(now);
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
  int id = 0;
  for (const PenRoster::Pen& pen : roster_.pens()) {
    ++id;
    if (pen.stroke == 0) continue;
    pointers_.push_back({.id = id,
                         .stroke = pen.stroke,
                         .x = std::clamp(pen.position.x, 0.0, 1.0),
                         .y = std::clamp(pen.position.y / height_in_widths_, 0.0, 1.0),
                         .velocity_x = pen.velocity.x,
                         .velocity_y = pen.velocity.y / height_in_widths_,
                         .area = pen.area_px,
                         .observed = pen.observed});
  }
  sink_.Publish(PointerFrame{.header = stamper_.Next(capture_time_, receive_time),
                             .frame = frame_.value_or(0),
                             .pointers = pointers_});
}

}  // namespace blinktrack
