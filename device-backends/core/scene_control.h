// Lets a calibration procedure move the simulated head or pen that an emulated device sees, as a
// person would move the real one. Any thread may call it.
#pragma once

namespace blinktrack {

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

class SceneControl {
 public:
  virtual ~SceneControl() = default;
  virtual void Set(const HeadCommand& command) = 0;
  virtual void Set(const PenCommand& command) = 0;
  // The scene goes back to its own motion.
  virtual void Clear() = 0;
};

}  // namespace blinktrack
