// Moves a mouse by a head's yaw and pitch, with the buttons of its hand controller. It owns no
// clock or device.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "blinktrack/v1/samples.pb.h"
#include "clients/cli/input/input_device.h"

namespace blinktrack::cli {

struct HeadOptions {
  double gain = 30;  // Pixels for each degree.
  // The pointer stays still until the head has turned this far from where it last moved it.
  double dead_zone_degrees = 0.2;
};

class HeadMouse {
 public:
  HeadMouse(Mouse& mouse, std::string head, HeadOptions options)
      : mouse_(mouse), head_(std::move(head)), options_(options) {}

  // Takes the poses of the head and of its controller.
  void OnPose(const v1::Pose& pose);
  // Releases the buttons, and makes the next pose the starting point.
  void Reset();

 private:
  void Turn(const v1::Pose& pose);

  Mouse& mouse_;
  const std::string head_;
  const HeadOptions options_;
  // Degrees to the right and down. It trails the head by the dead zone.
  std::optional<std::array<double, 2>> followed_;
  std::array<double, 2> unsent_pixels_{};
  uint32_t controller_buttons_ = 0;
  uint32_t head_buttons_ = 0;
  double controller_heard_s_ = 0;
};

}  // namespace blinktrack::cli
