#pragma once

#include <array>
#include <optional>
#include <vector>

#include "device-backends/core/observations.h"

namespace blinktrack {

// Finds a controller's all-dark frames among a wall's, by how many dots each has. It needs no names
// for them, so it works whatever the phase is believed to be.
class DarkFrameCorrelator {
 public:
  // How far off the believed phase may be.
  static constexpr int kReach = 7;

  explicit DarkFrameCorrelator(int slots) : slots_(slots), recent_(2 * slots + 1) {}

  void Clear();
  // Takes a frame in which the controller was probing. Once it is sure, it returns what to add to
  // the phase.
  std::optional<int> Take(int64_t frame, size_t cameras, size_t dots, int phase,
                          const SyncCount& sync);

 private:
  struct Frame {
    std::optional<int64_t> number;
    size_t cameras = 0;
    double dots = 0;
  };

  // Of the dots that were missing where one correction puts the dark frames.
  struct Tally {
    double sum = 0;
    double squares = 0;
  };

  Frame& Slot(int64_t frame) { return recent_[static_cast<uint64_t>(frame) % recent_.size()]; }
  std::optional<int> Winner() const;

  int slots_;
  std::vector<Frame> recent_;
  std::array<Tally, 2 * kReach + 1> tallies_{};
};

}  // namespace blinktrack
