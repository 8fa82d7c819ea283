// The stage that turns the blobs of a wall's cameras into pointers with IDs.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/pipelines/core/stage.h"
#include "server/pipelines/timing/rate_monitor.h"
#include "server/pipelines/timing/sync_monitor.h"
#include "server/pipelines/timing/trigger_counter.h"
#include "server/pipelines/wall/distance_estimator.h"
#include "server/pipelines/wall/identity/phase_finder.h"
#include "server/pipelines/wall/movement_monitor.h"
#include "server/pipelines/wall/stitcher.h"

namespace blinktrack {

class WallPipeline : public Stage {
 public:
  // `stroke_gap` defaults to the schedule's.
  WallPipeline(std::string source, Schedule schedule, const std::vector<std::string>& cameras,
               SampleSink& sink, std::optional<Duration> stroke_gap = std::nullopt);

  // From now on the phase is that of a laser controller, and not the schedule's.
  void FollowController() { phase_finder_.emplace(schedule_.slots()); }
  // Call it before Calibrate.
  void SetTouchDistance(double metres) { distances_ = DistanceEstimator(metres); }

  std::vector<Topic> topics() const override {
    return {{stamper_.source(), SampleKind::kPointers}};
  }
  // Ends every stroke, so the pens that are on must be reacquired.
  void Calibrate(const Calibration& calibration) override;
  // The inputs are each camera's blobs, and then any pictures and the laser controller's readings.
  void OnInput(size_t input, const Sample& sample) override;

  // When an incomplete exposure must be published, or a pen lifted, if no frame comes first.
  std::optional<Time> deadline() const override;
  void Advance(Time now) override;
  // Advances to `now`, flushes the pending exposures, and lifts the pens that are still on.
  void Finish(Time now) override;

  std::string_view warning() const override;
  // "phase", "phase_state" as the number of a PhaseState, and "moved" as a list of cameras.
  Values details() const override;
  std::optional<Values> TakeRequest() override { return std::exchange(request_, std::nullopt); }
  // The frame count and the phase lock, as a wire log's `count` line holds them.
  Values checkpoint() const override;
  absl::Status Resume(const Values& checkpoint) override;

 private:
  PhaseState phase_state() const {
    return phase_finder_ ? phase_finder_->state() : PhaseState::kConfigured;
  }
  void OnBlobs(size_t camera, BlobFrame frame);
  void OnSyncCount(const SyncCount& sync);
  void TakeExposures(Time now);
  void Track(const FrameSync::Exposure& exposure, Time receive_time);
  // Returns whether the phase is known, so that pens can be identified.
  bool FollowPhase(const FrameSync::Exposure& exposure, size_t dots);

  void CheckColour(std::span<const Dot> dots);
  void MeasureStep(int64_t step);
  void Publish(Time receive_time);

  Schedule schedule_;
  const std::vector<std::string> cameras_;
  SampleSink& sink_;
  HeaderStamper stamper_;
  FrameSync sync_;
  SyncMonitor sync_monitor_;
  RateMonitor rate_monitor_;
  Stitcher stitcher_;
  MovementMonitor movement_;
  DistanceEstimator distances_;
  const Duration stroke_gap_;
  const std::unique_ptr<PenTracker> tracker_;

  std::optional<PhaseFinder> phase_finder_;
  SyncCount pulses_;  // The controller's latest report that had a period.
  std::vector<TriggerCounter> trigger_counters_;  // By camera.
  bool numbered_by_time_ = false;                 // The first camera's frames are.
  std::vector<Seconds> shutters_;                 // By camera.
  std::pair<bool, int> requested_ = {false, 0};   // Probing, and the exposure in microseconds.
  Time requested_at_;
  std::optional<Values> request_;

  // Of the latest exposure.
  std::optional<int64_t> frame_;
  Time capture_time_;
  Time receive_time_;

  int colourless_frames_ = 0;  // Consecutive frames whose dots all lack colour.
  int64_t unanchored_frames_ = 0;
  int64_t common_step_ = 0;
  int steps_measured_ = 0;
  std::string warning_;

  std::vector<Pointer> pointers_;
};

}  // namespace blinktrack
