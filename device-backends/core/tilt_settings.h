// Settings for the axis conventions of a tilt sensor and a compass. The pipelines apply them.
#pragma once

#include <vector>

#include "device-backends/core/settings.h"

namespace blinktrack {

struct TiltConventions {
  bool swap_compass = false;
  double sine_sign = 1;
  double cosine_sign = 1;
  double pitch_sign = 1;
  double roll_sign = 1;
  bool roll_is_slope = false;
};

std::vector<Setting> TiltSettings();
TiltConventions TiltConventionsIn(const Values& settings);

// The configuration keys that give such a tracker its calibration.
std::vector<Setting> TiltCalibrationKeys();

}  // namespace blinktrack
