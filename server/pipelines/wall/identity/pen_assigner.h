// Tracks pens that blink, in step with the cameras or on their own clocks: assigns LightTracker's
// tracks to pen IDs by their posteriors, and starts and ends strokes.
#pragma once

#include <cstdint>
#include <vector>

#include "server/pipelines/wall/identity/blink_model.h"
#include "server/pipelines/wall/identity/light_tracker.h"

namespace blinktrack {

class PenAssigner : public PenTracker {
 public:
  // A pen that is unseen for `stroke_gap` is off.
  PenAssigner(const Schedule& schedule, Duration stroke_gap);

  void Step(const Exposure& exposure) override;
  void Clear() override;

 private:
  // A pen's state that is not reported.
  struct History {
    uint64_t light = 0;
    double unseen_s = 0;
    int missed_dots = 0;
  };

  struct Candidate {
    const LightTrack* light = nullptr;
    bool hidden = false;  // The pen's own track is merged with another, or unwatched.
  };

  // The pens that this exposure should show, by the phases that their tracks have inferred.
  PenSet InferredLit() const;
  void Nominate(const LightTrack& light, PenSet lit);
  void Confirm(int index, const LightTrack& light, Time capture_time);

  const double stroke_gap_s_;
  const int misses_to_lift_;
  const bool free_running_;
  BlinkModel model_;
  LightTracker tracker_;
  std::vector<History> histories_;
  std::vector<Candidate> candidates_;
};

}  // namespace blinktrack
