#include "device-backends/drivers/c120/settings.h"

#include "device-backends/core/camera_settings.h"

namespace blinktrack::c120 {

SettingsTable Settings() {
  using enum SettingType;
  // clang-format off
  std::vector<Setting> rows = {
      {.name = "threshold", .range = {1, 253}, .initial = 135,
       .help = "Brightness above which a pixel is lit."},
      {.name = "exposure", .range = {0, 399}, .initial = 100, .unit = "lines",
       .help = "Exposure time, about 21 µs a line. Above 110, a pen may leak into the slot before its own."},
      {.name = "frame_rate", .range = {1, 120}, .initial = 120, .unit = "Hz",
       .help = "The camera runs at its next rate up, and the server drops the rest."},
      {.name = "decimation", .range = {0, 399}, .initial = 0, .unit = "frames",
       .help = "Frames that the camera skips after each one that it sends."},
      {.name = "min_run_length", .range = {0, 1024}, .initial = 0, .unit = "half pixels",
       .help = "Shorter runs of lit pixels are not sent."},
      {.name = "max_run_length", .range = {0, 1024}, .initial = 1024, .unit = "half pixels",
       .help = "Longer runs of lit pixels are not sent."},
      {.name = "window_left", .range = {0, 1023}, .initial = 0, .unit = "half pixels",
       .help = "The first column that is sent: 80 plus twice a blob's x."},
      {.name = "window_right", .range = {0, 1023}, .initial = 1023, .unit = "half pixels",
       .help = "The last column that is sent."},
      {.name = "window_top", .range = {0, 1023}, .initial = 0, .unit = "rows",
       .help = "The first row that is sent: 12 plus a blob's y."},
      {.name = "window_bottom", .range = {0, 1023}, .initial = 1023, .unit = "rows",
       .help = "The last row that is sent."},
      {.name = "camera_id", .range = {0, 255}, .initial = 0x36,
       .help = "The number that the camera puts in its packets."},
      {.name = "greyscale", .type = kFlag, .initial = false,
       .help = "Send pictures instead of runs. Their format is undocumented, so nothing is tracked."},
      {.name = "green_led", .type = kFlag, .initial = true, .help = "The green status LED."},
      {.name = "red_led", .type = kFlag, .initial = false, .help = "The red status LED."},
      {.name = "case_led", .type = kFlag, .initial = false, .help = "The LED inside the case."},
      {.name = "ir_ring", .type = kFlag, .initial = false,
       .help = "The infrared ring. It lights markers, and only makes reflections on a laser wall."},
      {.name = "ir_brightness", .range = {1, 15}, .initial = 15,
       .help = "The ring's brightness. Its register is inferred from related cameras."},
      {.name = "fill_empty_frames", .type = kFlag, .initial = false,
       .help = "Take frames that never come as dark, for a camera that sends none without a spot."},
      MasksSetting(),
  };
  // clang-format on
  const auto check_together = [](const Values& values) {
    RETURN_IF_ERROR(CheckOrdered(values, "min_run_length", "max_run_length"));
    RETURN_IF_ERROR(CheckOrdered(values, "window_left", "window_right"));
    return CheckOrdered(values, "window_top", "window_bottom");
  };
  return {std::move(rows), check_together};
}

Configuration ConfigurationOf(const Values& settings) {
  return {.threshold = settings.at("threshold").integer(),
          .exposure_lines = settings.at("exposure").integer(),
          .frame_rate_hz = settings.at("frame_rate").integer(),
          .decimation = settings.at("decimation").integer(),
          .min_run_length = settings.at("min_run_length").integer(),
          .max_run_length = settings.at("max_run_length").integer(),
          .window_left = settings.at("window_left").integer(),
          .window_right = settings.at("window_right").integer(),
          .window_top = settings.at("window_top").integer(),
          .window_bottom = settings.at("window_bottom").integer(),
          .camera_id = settings.at("camera_id").integer(),
          .greyscale = settings.at("greyscale").flag(),
          .green_led = settings.at("green_led").flag(),
          .red_led = settings.at("red_led").flag(),
          .case_led = settings.at("case_led").flag(),
          .infrared_ring = settings.at("ir_ring").flag(),
          .infrared_brightness = settings.at("ir_brightness").integer()};
}

}  // namespace blinktrack::c120
