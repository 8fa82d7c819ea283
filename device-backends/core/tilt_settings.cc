#include "device-backends/core/tilt_settings.h"

namespace blinktrack {

std::vector<Setting> TiltSettings() {
  return {
      Flag("swap_compass", false,
           "Unconfirmed: the sine word is the forward axis, and the cosine the sideways one."),
      Flag("invert_sine", false,
           "Unconfirmed: the compass's sideways axis points right, not left."),
      Flag("invert_cosine", false, "Unconfirmed: the compass's forward axis points backwards."),
      Flag("invert_pitch", false, "Unconfirmed: calibrated pitch is positive with the nose down."),
      Flag("invert_roll", false,
           "Unconfirmed: calibrated roll is positive with the right side up."),
      Choice("roll_sensor", {"euler", "slope"},
             "Unconfirmed: whether it measures Euler roll, or the slope of the sideways axis."),
  };
}

TiltConventions TiltConventionsIn(const Values& settings) {
  const auto sign = [&](const char* name) { return settings.at(name).flag() ? -1.0 : 1.0; };
  return {.swap_compass = settings.at("swap_compass").flag(),
          .sine_sign = sign("invert_sine"),
          .cosine_sign = sign("invert_cosine"),
          .pitch_sign = sign("invert_pitch"),
          .roll_sign = sign("invert_roll"),
          .roll_is_slope = settings.at("roll_sensor").text() == "slope"};
}

std::vector<Setting> TiltCalibrationKeys() {
  using enum SettingType;
  return {{.name = "tilt_calibration", .type = kText, .help = "A CSV file of axis,degrees,raw."},
          {.name = "compass_calibration",
           .type = kText,
           .help = "A CSV file of sine,cosine from one level turn."},
          {.name = "dip_degrees",
           .type = kNumber,
           .range = {-89, 89},
           .unit = "degrees",
           .help = "The dip of the local field, positive downwards."}};
}

}  // namespace blinktrack
