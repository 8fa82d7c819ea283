// Numbers a camera's frames by the pulses of a laser controller, from their capture times alone. So
// a camera needs no frame counter, and may lose frames or miss triggers. It is a second-order
// phase-locked loop, since the controller's clock may be half a per cent off.
#pragma once

#include <optional>

#include "server/pipelines/core/samples.h"

namespace blinktrack {

class TriggerCounter {
 public:
  // Replaces the frame's count and period. `period` is the controller's, by its own clock. The
  // period becomes 0 while the frames do not keep to the pulses.
  void Number(BlobFrame& frame, Seconds period);

 private:
  std::optional<Time> pulse_;  // The estimated capture time of frame `count_`.
  int64_t count_ = 0;
  double clock_ratio_ = 1;  // The true period over the controller's.
  double mean_error_ = 0;   // Absolute, in periods.
};

}  // namespace blinktrack
