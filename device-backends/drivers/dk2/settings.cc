#include "device-backends/drivers/dk2/settings.h"

#include "device-backends/core/camera_settings.h"

namespace blinktrack::dk2 {

SettingsTable Settings() {
  using enum SettingType;
  // A dim LED far away has 2 pixels, and a bright one at arm's length a few hundred.
  std::vector<Setting> rows = BlobSettings({.threshold = 80, .min_area = 2, .max_area = 1000});
  // clang-format off
  rows.insert(rows.end(), {
      {.name = "leds", .type = kChoice, .choices = {"blinking", "steady", "off"}, .initial = "blinking",
       .help = "Steady LEDs have no IDs, so they are followed only once they have been found."},
      {.name = "led_on_time", .range = {10, 2000}, .initial = 350, .unit = "µs",
       .help = "How long the LEDs flash for each exposure."},
      {.name = "led_duty", .range = {0, 255}, .initial = 127,
       .help = "The duty of the LEDs' 85 kHz carrier, and so their brightness."},
      {.name = "exposure", .range = {40, 2000}, .initial = 353, .unit = "µs",
       .help = "The camera's shutter time. Longer than the flash, it only adds daylight."},
      {.name = "gain", .range = {16, 64}, .initial = 16, .unit = "sixteenths",
       .help = "The camera's analogue gain."},
      {.name = "report_rate", .type = kNumber, .range = {20, 1000}, .initial = 500, .unit = "Hz",
       .help = "Poses a second. It is rounded to 1000 divided by a whole number."},
      {.name = "accelerometer_range", .range = {2, 16}, .initial = 4, .unit = "g",
       .help = "The headset rounds it up to 2, 4, 8 or 16."},
      {.name = "gyro_range", .range = {250, 2000}, .initial = 2000, .unit = "degrees/s",
       .help = "The headset rounds it up to 250, 500, 1000 or 2000."},
      {.name = "imu_axes", .type = kChoice, .choices = {"head", "leds"}, .initial = "head",
       .help = "Whether the IMU's x is to the right, or to the left like the LED model's. The sources disagree."},
      MasksSetting(),
  });
  // clang-format on
  return {std::move(rows), CheckBlobSettings};
}

Tracking TrackingOf(const Values& settings) {
  const std::string& leds = settings.at("leds").text();
  const LedMode lit = leds == "steady" ? LedMode::kSteady : LedMode::kBlinking;
  return {.mode = leds == "off" ? LedMode::kOff : lit,
          .on_time_us = settings.at("led_on_time").integer(),
          .duty = settings.at("led_duty").integer()};
}

Exposure ExposureOf(const Values& settings) {
  return {settings.at("exposure").integer(), settings.at("gain").integer()};
}

}  // namespace blinktrack::dk2
