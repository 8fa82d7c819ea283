#include "server/pipelines/body/body_stage.h"

#include <algorithm>

#include "server/pipelines/geometry/placement.h"
#include "server/pipelines/pose/pose_filters.h"

namespace blinktrack {

BodyStage::BodyStage(const std::string& id, std::span<const Vec3> leds,
                     const std::vector<std::string>& cameras, SampleSink& sink)
    : sink_(sink), stamper_(id), tracker_(id, leds, cameras.size()) {
  for (const std::string& camera : cameras)
    cameras_.push_back(
        {camera, HeaderStamper(cameras_.empty() ? id : fmt::format("{}/{}", id, camera))});
}

std::vector<Topic> BodyStage::topics() const {
  std::vector<Topic> topics = {{stamper_.source(), SampleKind::kPose}};
  for (const Camera& camera : cameras_)
    topics.push_back({camera.led_stamper.source(), SampleKind::kLeds});
  return topics;
}

void BodyStage::Share(SharedObjects& shared) {
  for (size_t i = 0; i < cameras_.size(); ++i)
    tracker_.ShareCamera(i, shared.Get<LightClaims>(cameras_[i].id));
}

void BodyStage::CalibrateCamera(size_t camera, const Calibration& calibration) {
  cameras_.at(camera).lens = calibration.lens;
  cameras_.at(camera).placement = calibration.placement;
  ChooseCameras();
}

void BodyStage::ChooseCameras() {
  const bool any_placed =
      std::ranges::any_of(cameras_, [](const Camera& each) { return each.placement.has_value(); });
  warning_.clear();
  for (size_t i = 0; i < cameras_.size(); ++i) {
    Camera& camera = cameras_[i];
    const std::optional<Lens> lens =
        camera.lens ? camera.lens->For(camera.width, camera.height) : std::nullopt;
    const bool placed = camera.placement || (i == 0 && !any_placed);
    camera.usable = lens && placed && camera.width > 0;
    if (lens && camera.usable)
      tracker_.SetCamera(i, *lens, CameraFromRoom(camera.placement.value_or(kDefaultPlacement)));
    if (!warning_.empty()) continue;
    if (!camera.lens) {
      warning_ = fmt::format(
          "camera {0} has no lens, so it is not used. Run `blinktrack calibrate {0} lens`, or give "
          "it lens = {{ field_of_view = DEGREES }}.",
          camera.id);
    } else if (!lens && camera.width > 0) {
      warning_ = fmt::format(
          "camera {}'s lens was measured at {} by {} pixels and it now has {} by {}, so it is not "
          "used. Set it back, or measure it again.",
          camera.id, camera.lens->width, camera.lens->height, camera.width, camera.height);
    } else if (lens && camera.width > 0 &&
               (std::abs(lens->cx / camera.width - 0.5) > 0.2 ||
                std::abs(lens->cy / camera.height - 0.5) > 0.2)) {
      warning_ = fmt::format(
          "camera {}'s lens has its centre at {:.0f}, {:.0f}, far from the middle of its {} by {} "
          "pixels. Was it measured at another size?",
          camera.id, lens->cx, lens->cy, camera.width, camera.height);
    } else if (!placed) {
      warning_ = fmt::format(
          "camera {} has no placement, so it is not used. Run `blinktrack calibrate {}`.",
          camera.id, stamper_.source());
    }
  }
}

void BodyStage::OnInput(size_t input, const Sample& sample) {
  const auto& frame = std::get<BlobFrame>(sample);
  const Header& header = frame.header;
  Camera& camera = cameras_.at(input);
  if (camera.width != frame.width || camera.height != frame.height) {
    camera.width = frame.width;
    camera.height = frame.height;
    ChooseCameras();
  }
  std::span<const int> ids;
  if (camera.usable) {
    ids = tracker_.OnFrame(input, frame.blobs, header.capture_time);
    PublishPose(tracker_.filter(), header.capture_time, header.receive_time);
  }
  leds_.clear();
  for (size_t i = 0; i < frame.blobs.size(); ++i)
    leds_.push_back({i < ids.size() && ids[i] >= 0 ? std::optional(ids[i]) : std::nullopt,
                     frame.blobs[i].x, frame.blobs[i].y});
  sink_.Publish(LedFrame{camera.led_stamper.Next(header.capture_time, header.receive_time), leds_,
                         frame.width, frame.height});
}

void BodyStage::PublishPose(const BodyFilter* filter, Time capture_time, Time receive_time) {
  // A frame that comes late has improved the pose of the newest frame's time.
  pose_.header = stamper_.Next(capture_time, receive_time);
  pose_.orientation_valid = pose_.position_tracked = filter != nullptr;
  pose_.velocity = pose_.angular_velocity = {};
  if (filter != nullptr) {
    const RigidTransform pose = filter->PoseAt(pose_.header.capture_time);
    pose_.orientation = WxyzOf(pose.rotation);
    pose_.position = Vec3Of(pose.origin);
    pose_.velocity = Vec3Of(filter->velocity());
    pose_.angular_velocity = Vec3Of(filter->angular_velocity());
    pose_.position_valid = true;
  }
  Pose recentred = pose_;
  Recentre(recentred, recentring_);
  sink_.Publish(recentred);
}

std::optional<Time> BodyStage::deadline() const {
  // The margin keeps a camera at ten frames a second from losing the body between its frames.
  constexpr std::chrono::milliseconds kMargin{20};
  if (!pose_.position_tracked) return std::nullopt;
  return pose_.header.receive_time + BodyTracker::kTrackedFor + kMargin;
}

void BodyStage::Advance(Time now) {
  if (const std::optional<Time> due = deadline(); due && *due <= now) Finish(*due);
}

void BodyStage::Finish(Time now) {
  if (pose_.position_tracked)
    PublishPose(nullptr, pose_.header.capture_time, std::min(now, deadline().value_or(now)));
}

}  // namespace blinktrack
