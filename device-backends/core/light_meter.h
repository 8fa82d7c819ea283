// Measures the white level and the flicker of a camera's pictures, for exposure tuning.
#pragma once

#include <span>
#include <vector>

#include "device-backends/core/camera_settings.h"
#include "device-backends/core/image.h"

namespace blinktrack {

// The 98th percentile of the brightness outside the masks, in full range. That is a display's white
// even if the display shows only text, and a laser dot is too small to affect it.
int WhiteLevelOf(const Image& image, std::span<const Rectangle> masks);

// Measures flicker, which a rolling shutter turns into bands that move from frame to frame.
class FlickerMeter {
 public:
  void Add(const Image& image);
  // The relative change of a row's brightness from one frame to the next. It is the median over
  // rows and then over frames, which rejects moving content.
  double ripple() const;

 private:
  std::vector<double> row_means_;
  std::vector<double> ripples_;  // By frame.
};

}  // namespace blinktrack
