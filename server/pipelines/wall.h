#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/pipelines/light_tracker.h"
#include "server/pipelines/pen_roster.h"
#include "server/pipelines/samples.h"
#include "server/pipelines/schedule.h"

namespace blinktrack {

// Turns a camera's blobs into named pointers. It owns no clock: whoever drives it calls Advance
// at its deadline, and before each frame. One thread at a time calls it.
class WallPipeline {
 public:
  WallPipeline(std::string source, Schedule schedule, SampleSink& sink);

  void OnBlobs(const BlobFrame& frame);

  // When a pen must be lifted if no frame has come by then.
  std::optional<Time> deadline() const;
  // Meets every deadline up to `now`.
  void Advance(Time now);
  // Does the same, and then lifts the pens still on.
  void Finish(Time now);

  // What keeps pens from being seen, with the remedy, or nothing.
  const std::string& warning() const { return warning_; }

 private:
  void MeasureStep(int64_t step);
  void Publish(Time receive_time);

  Schedule schedule_;
  SampleSink& sink_;
  HeaderStamper stamper_;
  LightTracker tracker_;
  PenRoster roster_;

  // Of the latest exposure.
  std::optional<int64_t> frame_;
  double steady_s_ = 0;
  Time capture_time_;
  Time receive_time_;
  double height_in_widths_ = 1;

  int64_t common_step_ = 0;
  int steps_measured_ = 0;
  std::string warning_;

  std::vector<Dot> dots_;
  std::vector<Pointer> pointers_;
};

}  // namespace blinktrack
