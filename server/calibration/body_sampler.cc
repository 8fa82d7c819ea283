#include "server/calibration/body_sampler.h"

#include <algorithm>

#include "server/hub/sample_messages.h"
#include "server/pipelines/geometry/placement.h"

namespace blinktrack {
namespace {

constexpr std::chrono::milliseconds kMomentInterval{50};
// A moment is taken this long ago, so that every camera's frames from after it have come.
constexpr std::chrono::milliseconds kMomentDelay{200};
constexpr std::chrono::milliseconds kMaxInterpolatedGap{75};

}  // namespace

BodySampler::BodySampler(std::span<const SurveyedCamera> cameras, std::span<const Vec3> leds)
    : leds_(leds.size()) {
  for (const SurveyedCamera& camera : cameras)
    cameras_.push_back({camera, BodyTracker("", leds, 1)});
}

void BodySampler::Track(Camera& camera, const v1::BlobFrame& frame, Time time) const {
  const RigidTransform from_room = CameraFromRoom(kDefaultPlacement);
  if (camera.width == 0) {
    camera.width = static_cast<int>(frame.width());
    camera.height = static_cast<int>(frame.height());
    camera.lens = camera.given.lens.For(camera.width, camera.height);
    if (camera.lens) camera.tracker.SetCamera(0, *camera.lens, from_room);
  }
  if (!camera.lens) return;
  std::vector<Blob> blobs;
  for (const v1::Blob& blob : frame.blobs()) blobs.push_back({blob.x(), blob.y(), blob.area()});
  const std::span<const int> ids = camera.tracker.OnFrame(0, blobs, time);
  const BodyFilter* filter = camera.tracker.filter();
  if (filter == nullptr) return;
  BodySighting sighting = {from_room * filter->PoseAt(time),
                           std::vector<std::optional<Vector2d>>(leds_)};
  for (size_t i = 0; i < ids.size(); ++i) {
    if (ids[i] >= 0) sighting.pixels[ids[i]] = Vector2d(blobs[i].x, blobs[i].y);
  }
  camera.recent.emplace_back(time, std::move(sighting));
  while (time - camera.recent.front().first > 3 * kMomentDelay) camera.recent.pop_front();
}

std::optional<BodySighting> BodySampler::SightingAt(const Camera& camera, Time time) {
  const auto after =
      std::ranges::find_if(camera.recent, [&](const auto& each) { return each.first > time; });
  if (after == camera.recent.begin() || after == camera.recent.end()) return std::nullopt;
  const auto& [before_time, before] = *std::prev(after);
  if (after->first - before_time > kMaxInterpolatedGap) return std::nullopt;
  const double share = ToSeconds(time - before_time) / ToSeconds(after->first - before_time);
  BodySighting sighting = before;
  for (size_t led = 0; led < sighting.pixels.size(); ++led) {
    std::optional<Vector2d>& pixel = sighting.pixels[led];
    const std::optional<Vector2d>& next = after->second.pixels[led];
    pixel =
        pixel && next ? std::optional(Vector2d(*pixel + share * (*next - *pixel))) : std::nullopt;
  }
  const auto seen = std::ranges::count_if(sighting.pixels, &std::optional<Vector2d>::has_value);
  return seen >= std::min<ptrdiff_t>(std::ssize(sighting.pixels), 4) ? std::optional(sighting)
                                                                     : std::nullopt;
}

std::optional<std::pair<Moment, Time>> BodySampler::OnFrame(const v1::BlobFrame& frame) {
  const Time time = TimeOf(frame.header().capture_time());
  for (Camera& camera : cameras_) {
    if (camera.given.id == frame.header().source()) Track(camera, frame, time);
  }
  if (time - sampled_at_ < kMomentInterval) return std::nullopt;
  sampled_at_ = time;
  Moment moment;
  for (const Camera& camera : cameras_) moment.push_back(SightingAt(camera, time - kMomentDelay));
  if (std::ranges::none_of(moment, &std::optional<BodySighting>::has_value)) return std::nullopt;
  return std::pair(std::move(moment), time);
}

}  // namespace blinktrack
