// Finds the phase error by correlating a wall's dot counts with the controller's probes, the frames
// in which every pen is dark. Counts need no pen IDs, so this works even at a wrong phase.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "device-backends/core/observations.h"

namespace blinktrack {

class DarkFrameCorrelator {
 public:
  // The largest phase error that is searched for, in frames.
  static constexpr int kMaxCorrection = 7;

  explicit DarkFrameCorrelator(int slots) : slots_(slots), recent_(2 * slots + 1) {}

  void Clear();
  // Takes a frame in which the controller was probing. Returns what to add to the phase, once the
  // evidence is significant.
  std::optional<int> OnFrame(int64_t frame, size_t cameras, size_t dots, int phase,
                             const SyncCount& sync);

 private:
  struct Frame {
    std::optional<int64_t> number;
    size_t cameras = 0;
    double dots = 0;
  };

  // Sums of the dots missing from the frames that one candidate correction expects to be dark.
  struct Tally {
    double sum = 0;
    double squares = 0;
  };

  Frame& Slot(int64_t frame) { return recent_[static_cast<uint64_t>(frame) % recent_.size()]; }
  std::optional<int> Winner() const;

  int slots_;
  std::vector<Frame> recent_;
  std::array<Tally, 2 * kMaxCorrection + 1> tallies_{};
};

}  // namespace blinktrack
