#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "device-backends/base/value.h"
#include "server/pipelines/timing/sync_monitor.h"
#include "server/pipelines/wall/identity/phase_finder.h"
#include "server/pipelines/wall/stitcher.h"

namespace blinktrack {

// Turns its cameras' blobs into named pointers. It owns no clock: whoever drives it calls Advance
// at its deadline, and before each frame. One thread at a time calls it.
class WallPipeline {
 public:
  // Without `stroke_gap`, it is the default for the schedule.
  WallPipeline(std::string source, Schedule schedule, const std::vector<std::string>& cameras,
               SampleSink& sink, std::optional<Duration> stroke_gap = std::nullopt);

  // The pens that are on are found anew.
  void Calibrate(const Calibration& calibration);
  void OnBlobs(size_t camera, const BlobFrame& frame);

  // From now on the phase is that of a laser controller, and not the schedule's.
  void FollowController() { phase_finder_.emplace(schedule_.slots()); }
  void OnSyncCount(const SyncCount& sync);
  // The settings that the controller should now be given, if any.
  std::optional<Values> TakeRequest() { return std::exchange(request_, std::nullopt); }
  PhaseState phase_state() const {
    return phase_finder_ ? phase_finder_->state() : PhaseState::kConfigured;
  }
  int phase() const { return schedule_.phase(); }

  // What a recording that starts in mid-run cannot show, and its playing needs.
  struct WallCheckpoint {
    FrameSync::Count count;
    std::optional<PhaseFinder::PhaseLock> phase_lock;
  };
  std::optional<WallCheckpoint> checkpoint() const;
  void Resume(const WallCheckpoint& checkpoint);

  // When a frame must go out without its other cameras, or a pen be lifted, if nothing has come by
  // then.
  std::optional<Time> deadline() const;
  // Meets every deadline up to `now`.
  void Advance(Time now);
  // Does the same, and then lifts the pens still on.
  void Finish(Time now);

  // What keeps pens from being seen, with the remedy, or nothing.
  std::string_view warning() const;

 private:
  void TakeExposures(Time now);
  void Track(const FrameSync::Exposure& exposure, Time receive_time);
  // Returns whether pens can be named.
  bool FollowPhase(const FrameSync::Exposure& exposure, size_t dots);

  void CheckColour(std::span<const Dot> dots);
  void MeasureStep(int64_t step);
  void Publish(Time receive_time);

  Schedule schedule_;
  SampleSink& sink_;
  HeaderStamper stamper_;
  FrameSync sync_;
  SyncMonitor sync_monitor_;
  Stitcher stitcher_;
  const Duration stroke_gap_;
  const std::unique_ptr<PenTracker> tracker_;

  std::optional<PhaseFinder> phase_finder_;
  std::vector<Seconds> shutters_;                // By camera.
  std::pair<bool, int> requested_ = {false, 0};  // Probing, and the exposure in microseconds.
  Time requested_at_;
  std::optional<Values> request_;

  // Of the latest exposure.
  std::optional<int64_t> frame_;
  Time capture_time_;
  Time receive_time_;

  int colourless_frames_ = 0;  // In a row, of those with dots.
  int64_t unanchored_frames_ = 0;
  int64_t common_step_ = 0;
  int steps_measured_ = 0;
  std::string warning_;

  std::vector<Pointer> pointers_;
};

}  // namespace blinktrack
