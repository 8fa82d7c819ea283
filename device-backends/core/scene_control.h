// Lets a calibration procedure change the simulated head, pen or display that an emulated device
// sees, as a person would change the real one. Any thread may call it.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

namespace blinktrack {

// The orientation and motion that a calibration requests of the helmet.
struct HeadCommand {
  double pitch_degrees = 0;  // Nose up.
  double roll_degrees = 0;   // Right side down.
  double turn_degrees_per_s = 0;
  double rocking_degrees = 0;  // The amplitude of a side-to-side lean.
  double yaw_degrees = 0;      // To the left.
};

// The position and state that a calibration requests of a wall's first pen. The others go off.
struct PenCommand {
  double x = 0;
  double y = 0;
  bool on = false;
};

// What a calibration requests of a body of LEDs.
struct BodyCommand {
  // The wall's corner to hold its first LED at: top left, top right or bottom left. At -1 it is
  // waved.
  int corner = -1;
};

// A grey picture that fills a wall's display.
struct ShownPicture {
  int width = 0;
  int height = 0;
  std::vector<uint8_t> levels;  // Row by row.
};

class SceneControl {
 public:
  virtual ~SceneControl() = default;
  virtual void Set(const HeadCommand& command) = 0;
  virtual void Set(const PenCommand& command) = 0;
  virtual void Set(const BodyCommand& command) = 0;
  virtual void Show(std::shared_ptr<const ShownPicture> picture) = 0;
  // The scene goes back to its own motion.
  virtual void Clear() = 0;
};

}  // namespace blinktrack
