// Overrides the motion of the simulated head and pen, so that a calibration procedure can run on
// emulated devices. Any thread may call SceneControl.
#pragma once

#include <mutex>
#include <optional>

namespace blinktrack::scene {

// The orientation and motion that a calibration requests of the helmet.
struct HeadCommand {
  double pitch_degrees = 0;  // Nose up.
  double roll_degrees = 0;   // Right side down.
  double turn_degrees_per_s = 0;
  double rocking_degrees = 0;  // The amplitude of a side-to-side lean.
};

// The position and state that a calibration requests of a wall's first pen. The others go off.
struct PenCommand {
  double x = 0;
  double y = 0;
  bool on = false;
};

class Cues {
 public:
  void Set(const HeadCommand& command) {
    const std::scoped_lock lock(mutex_);
    head_ = command;
  }

  void Set(const PenCommand& command) {
    const std::scoped_lock lock(mutex_);
    pen_ = command;
  }

  void Clear() {
    const std::scoped_lock lock(mutex_);
    head_.reset();
    pen_.reset();
  }

  std::optional<HeadCommand> head() const {
    const std::scoped_lock lock(mutex_);
    return head_;
  }

  std::optional<PenCommand> pen() const {
    const std::scoped_lock lock(mutex_);
    return pen_;
  }

 private:
  mutable std::mutex mutex_;
  std::optional<HeadCommand> head_;
  std::optional<PenCommand> pen_;
};

}  // namespace blinktrack::scene
