// Tracks a body in each camera by itself, and interpolates the cameras' frames to common moments.
#pragma once

#include <deque>
#include <vector>

#include "server/calibration/procedure.h"
#include "server/pipelines/body/body_tracker.h"
#include "server/pipelines/body/camera_network.h"

namespace blinktrack {

class BodySampler {
 public:
  BodySampler(std::span<const SurveyedCamera> cameras, std::span<const Vec3> leds);

  // Returns a moment, and its time, when another is due. Some camera sees the body in it.
  std::optional<std::pair<Moment, Time>> OnFrame(const v1::BlobFrame& frame);

  // A camera's lens is unknown until its first frame, and stays so if that has another size.
  std::optional<Lens> LensOf(size_t camera) const { return cameras_.at(camera).lens; }
  CameraSurvey EmptySurveyOf(size_t camera) const {
    return {cameras_.at(camera).width, cameras_.at(camera).height};
  }

 private:
  struct Camera {
    SurveyedCamera given;
    BodyTracker tracker;
    std::optional<Lens> lens;
    int width = 0;
    int height = 0;
    std::deque<std::pair<Time, BodySighting>> recent;
  };

  void Track(Camera& camera, const v1::BlobFrame& frame, Time time) const;
  static std::optional<BodySighting> SightingAt(const Camera& camera, Time time);

  size_t leds_;
  std::deque<Camera> cameras_;
  Time sampled_at_;
};

}  // namespace blinktrack
