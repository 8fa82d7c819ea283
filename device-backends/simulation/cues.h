#pragma once

#include <mutex>
#include <optional>

namespace blinktrack::scene {

// What a calibration asks of whoever holds a helmet.
struct HeadCue {
  double pitch_degrees = 0;  // Nose up.
  double roll_degrees = 0;   // Right side down.
  double turn_degrees_per_s = 0;
  double rocking_degrees = 0;  // It leans this far to each side in turn.
};

// What it asks of whoever holds a wall's first pen. The other pens are then off.
struct PenCue {
  double x = 0;
  double y = 0;
  bool on = false;
};

// Lets the people in a scene follow instructions, so that a calibration can be tried with emulated
// devices. Any thread may call it.
class Cues {
 public:
  void Give(const HeadCue& cue) {
    const std::scoped_lock lock(mutex_);
    head_ = cue;
  }

  void Give(const PenCue& cue) {
    const std::scoped_lock lock(mutex_);
    pen_ = cue;
  }

  void Clear() {
    const std::scoped_lock lock(mutex_);
    head_.reset();
    pen_.reset();
  }

  std::optional<HeadCue> head() const {
    const std::scoped_lock lock(mutex_);
    return head_;
  }

  std::optional<PenCue> pen() const {
    const std::scoped_lock lock(mutex_);
    return pen_;
  }

 private:
  mutable std::mutex mutex_;
  std::optional<HeadCue> head_;
  std::optional<PenCue> pen_;
};

}  // namespace blinktrack::scene
