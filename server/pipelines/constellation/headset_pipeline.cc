#include "server/pipelines/constellation/headset_pipeline.h"

#include <cmath>
#include <mutex>
#include <utility>

#include "server/pipelines/blobs/camera_pipeline.h"
#include "server/pipelines/constellation/led_tracker.h"
#include "server/pipelines/pose/gyro_check.h"
#include "server/pipelines/pose/pose_filters.h"
#include "server/pipelines/pose/world_frame.h"
#include "server/pipelines/timing/device_clock.h"

namespace blinktrack {
namespace {

// Flash times are extrapolated from the last one reported, but no further than this.
constexpr double kMaxFlashExtrapolationS = 1;
// In a longer gap a head can move so far that the wrong LEDs match the predicted positions.
constexpr double kMaxPredictionGapS = 0.1;

// The turn about y that takes z to the level part of a camera's view. The world frame needs no more
// of a placement's angles, since gravity gives the camera's pitch and roll better.
double ViewHeadingOf(const Placement& camera) {
  const Vector3d view = QuaternionOf(camera.orientation) * -Vector3d::UnitZ();
  return std::atan2(view.x(), view.z()) / kDegree;
}

class HeadsetPipeline : public Pipeline {
 public:
  HeadsetPipeline(const std::string& source, SampleSink& sink)
      : sink_(sink),
        camera_(source, CameraPipeline::Input::kImages, sink),
        led_stamper_(source),
        pose_stamper_(source) {}

  void Configure(const Values& settings) override { camera_.Configure(settings); }

  std::vector<Topic> topics() const override {
    std::vector<Topic> topics = camera_.topics();
    const std::string& source = pose_stamper_.source();
    topics.insert(topics.begin(), {{source, SampleKind::kPose}, {source, SampleKind::kLeds}});
    return topics;
  }

  std::string_view warning() const override {
    if (gyro_check_.axes_reversed()) {
      return "the gyro turns against what the camera sees. Set imu_axes to its other value.";
    }
    if (tracker_.misses_phases()) {
      return "frames are lost so regularly that half or more of the LEDs' blink phases are never "
             "seen, so the LEDs are named slowly or not at all. Give the camera a USB controller "
             "of its own, or free some CPU.";
    }
    if (tracker_.codes_fit_no_pose()) {
      return "the LEDs' codes are read, but no pose fits them. Is the picture mirrored?";
    }
    return {};
  }

  void Calibrate(const Calibration& calibration) override {
    placement_ = calibration.placement;
    recentring_.Calibrate(calibration, pose_stamper_.source());
  }

  Recentring* RecentringOf(std::string_view source) override {
    return source == pose_stamper_.source() ? &recentring_ : nullptr;
  }

  void OnLens(const Lens& lens) override { tracker_.SetLens(lens); }

  void OnLedModel(const LedModel& model) override {
    tracker_.SetModel(model);
    fusion_.SetImuPosition(VectorOf(model.imu_position));
  }

  void OnImu(const ImuReport& report) override {
    const std::scoped_lock lock(inertial_mutex_);
    if (report.restarted) {
      ++restarts_;
      clock_.Reset();
      fusion_.Restart();
    }
    if (report.lost_s > kMaxPredictionGapS) fusion_.MarkImuGap(report.samples.back().end_s);
    for (const ImuSample& sample : report.samples) {
      fusion_.Add(sample);
      gyro_check_.Add(sample);
      world_.Follow(fusion_.estimate(), sample.length_s);
    }
    flash_ = report.flash;
    report_latency_ = report.latency;
    const Time captured =
        clock_.Observe(report.samples.back().end_s, report.arrival) - report.latency;

    const Fusion::Estimate& estimate = fusion_.estimate();
    const Quaterniond& into_world = world_.world_from_filter();
    const Quaterniond turn = into_world * estimate.head.rotation;
    Pose pose = {.header = pose_stamper_.Next(captured, report.arrival),
                 .orientation = {turn.w(), turn.x(), turn.y(), turn.z()},
                 .position = Vec3Of(into_world * estimate.head.origin),
                 .velocity = Vec3Of(into_world * estimate.velocity),
                 .angular_velocity = Vec3Of(into_world * estimate.angular_velocity),
                 .orientation_valid = true,
                 .position_valid = estimate.anchor_count > 0,
                 .position_tracked = estimate.tracked};
    if (placement_) MoveSpace(pose, ViewHeadingOf(*placement_), placement_->position);
    Recentre(pose, recentring_);
    sink_.Publish(pose);
  }

  void OnImage(const ImageFrame& frame) override {
    const std::span<const Blob> blobs = camera_.FindBlobs(frame);
    Time captured = frame.timing.exposed.value_or(frame.timing.arrival - frame.timing.latency);
    if (ToSeconds(captured - std::exchange(last_frame_, captured)) > kMaxPredictionGapS)
      tracker_.Reset();
    std::unique_lock lock(inertial_mutex_);
    if (const std::optional<Flash> flash = FlashNear(captured)) {
      const double exposed_s = flash->middle_s - gyro_check_.lag() * flash->period_s;
      const std::optional<RigidTransform> predicted = fusion_.Predict(exposed_s);
      captured = clock_.ToHost(exposed_s) - report_latency_;
      const int restarts = restarts_;
      lock.unlock();
      const auto fit = tracker_.Track(blobs, flash->phase, predicted);
      const std::scoped_lock again(inertial_mutex_);
      // After a restart, `exposed_s` is on a clock that no longer holds.
      if (fit && restarts == restarts_) {
        fusion_.Add(*fit, exposed_s);
        gyro_check_.Add(fit->camera_from_head.rotation, flash->middle_s, flash->period_s);
      }
    } else {
      lock.unlock();
      tracker_.Track(blobs, std::nullopt, std::nullopt);
    }
    sink_.Publish(LedFrame{.header = led_stamper_.Next(captured, frame.timing.arrival),
                           .leds = tracker_.leds(),
                           .width = frame.image.width,
                           .height = frame.image.height});
    ImageFrame dated = frame;
    dated.timing.exposed = captured;
    camera_.Publish(dated, blobs);
  }

 private:
  // The flash nearest to a time, counted from the last that the headset reported.
  std::optional<Flash> FlashNear(Time time) const {
    if (!flash_) return std::nullopt;
    const double apart_s = clock_.ToDevice(time + report_latency_) - flash_->middle_s;
    if (std::abs(apart_s) > kMaxFlashExtrapolationS) return std::nullopt;
    const int steps = static_cast<int>(std::lround(apart_s / flash_->period_s));
    Flash flash = {.middle_s = flash_->middle_s + steps * flash_->period_s,
                   .period_s = flash_->period_s};
    constexpr int kPhases = LedModel::kPhases;
    if (flash_->phase) flash.phase = (*flash_->phase + steps % kPhases + kPhases) % kPhases;
    return flash;
  }

  SampleSink& sink_;
  CameraPipeline camera_;
  HeaderStamper led_stamper_;
  HeaderStamper pose_stamper_;

  Time last_frame_;
  LedTracker tracker_;

  // Guards the rest, which OnImu and OnImage share. Blobs are found and poses fitted without it, so
  // an IMU report never waits for either.
  std::mutex inertial_mutex_;
  int restarts_ = 0;
  DeviceClock clock_;
  Duration report_latency_{};
  std::optional<Flash> flash_;
  Fusion fusion_;
  GyroCheck gyro_check_;
  WorldFrame world_;
  Recentring recentring_;
  std::optional<Placement> placement_;
};

}  // namespace

std::unique_ptr<Pipeline> MakeHeadsetPipeline(const DeviceConfig& device, SampleSink& sink) {
  return std::make_unique<HeadsetPipeline>(device.id, sink);
}

}  // namespace blinktrack
