// The stage that turns the blobs of a body's cameras into its poses, and names its LEDs.
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "server/pipelines/body/body_tracker.h"
#include "server/pipelines/core/stage.h"

namespace blinktrack {

class BodyStage : public Stage {
 public:
  BodyStage(const std::string& id, std::span<const Vec3> leds,
            const std::vector<std::string>& cameras, SampleSink& sink);

  // The first camera's LED frames have the body's ID as their source, and any other's ID/CAMERA.
  std::vector<Topic> topics() const override;
  void Share(SharedObjects& shared) override;
  void Calibrate(const Calibration& calibration) override {
    recentring_.Calibrate(calibration, stamper_.source());
  }
  void CalibrateCamera(size_t camera, const Calibration& calibration) override;
  Recentring* RecentringOf(std::string_view source) override {
    return source == stamper_.source() ? &recentring_ : nullptr;
  }

  void OnInput(size_t input, const Sample& sample) override;
  // When a tracked body must be reported lost, if no frame comes first.
  std::optional<Time> deadline() const override;
  void Advance(Time now) override;
  void Finish(Time now) override;

  std::string_view warning() const override { return warning_; }
  Values details() const override { return {{"tracked", pose_.position_tracked}}; }

 private:
  struct Camera {
    std::string id;
    HeaderStamper led_stamper;
    std::optional<LensCalibration> lens;
    std::optional<Placement> placement;
    int width = 0;
    int height = 0;
    bool usable = false;
  };

  void ChooseCameras();
  // Reports the filter's pose, or without one that the body is lost.
  void PublishPose(const BodyFilter* filter, Time capture_time, Time receive_time);

  SampleSink& sink_;
  HeaderStamper stamper_;
  std::deque<Camera> cameras_;
  BodyTracker tracker_;
  Recentring recentring_;
  Pose pose_;  // The last one, in the room's space.
  std::string warning_;
  std::vector<Led> leds_;
};

}  // namespace blinktrack
