// Draws poses for `blinktrack watch`.
#pragma once

#include <string>
#include <vector>

#include "blinktrack/v1/samples.pb.h"
#include "clients/cli/screen.h"

namespace blinktrack::cli {

// A headset as a wire frame seen from behind, over its angles and position.
class PoseView {
 public:
  void Add(const v1::Pose& pose) { latest_ = pose; }
  std::vector<std::string> Draw(Screen::Size size, bool coloured) const;

 private:
  v1::Pose latest_;
};

}  // namespace blinktrack::cli
