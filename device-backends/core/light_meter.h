// Measures a camera's pictures, to choose its exposure by.
#pragma once

#include <span>
#include <vector>

#include "device-backends/core/camera_settings.h"
#include "device-backends/core/image.h"

namespace blinktrack {

// The full-range level that the brightest 2 % of the picture reach, outside the masks. That is a
// display's white, even if it shows only text, and no dot is large enough to count.
int WhiteLevelOf(const Image& image, std::span<const Rectangle> masks);

// Measures flicker, which a rolling shutter turns into bands that move from frame to frame.
class FlickerMeter {
 public:
  void Add(const Image& image);
  // How much a row's brightness typically differs from the frame before, as a share. Medians over
  // the rows and the frames keep moving content out of it.
  double ripple() const;

 private:
  std::vector<double> row_means_;
  std::vector<double> ripples_;  // By frame.
};

}  // namespace blinktrack
