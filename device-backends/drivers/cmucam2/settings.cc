#include "device-backends/drivers/cmucam2/settings.h"

#include "device-backends/core/camera_settings.h"
#include "device-backends/drivers/cmucam2/protocol.h"
#include "device-backends/transport/serial_line.h"

// Where a choice stands for a number of the protocol, the choices are in that number's order.
namespace blinktrack::cmucam2 {
namespace {

constexpr Range kByte = {0, 255};

Setting WithDefault(const char* initial, Setting choice) {
  choice.initial = initial;
  return choice;
}

std::vector<Setting> TrackingRows() {
  return {
      Choice("mode", {"track", "difference", "mean", "histogram", "frames", "idle", "sleep"},
             "What the camera does between actions."),
      Integer("red_min", kByte, 200, "levels", "The colour box to track. In YCrCb, red is Cr."),
      Integer("red_max", kByte, 255, "levels", "The box's other side in red."),
      Integer("green_min", kByte, 0, "levels", "The box in green, or Y."),
      Integer("green_max", kByte, 255, "levels", "The box's other side in green."),
      Integer("blue_min", kByte, 0, "levels", "The box in blue, or Cb."),
      Integer("blue_max", kByte, 255, "levels", "The box's other side in blue."),
      Flag("invert", false, "Track what lies outside the box."),
      Integer("noise_filter", kByte, 2, "pixels",
              "How many matches must come just before a pixel for it to count."),
      Choice("track_lines", {"off", "bitmap", "rows"},
             "Also send the matching pixels, or each row's statistics."),
      Integer("difference_threshold", kByte, 10, "levels",
              "How far a cell must be from the reference to count."),
      ChannelSetting("difference_channel", false, "The channel that is compared."),
      Flag("difference_fine_grid", false, "Compare 16 by 16 cells, not 8 by 8."),
      Choice("difference_lines", {"off", "bitmap", "deltas", "reference"},
             "Also send a picture of the cells."),
      Choice("mean_lines", {"off", "means", "deviations"},
             "Also send each row's means, or those and its deviations."),
      ChannelSetting("histogram_channel", false, "The channel that is counted."),
      Integer("histogram_bins", {7, 28}, 28, "", "28, 14 or 7."),
      Integer("histogram_scale", {0, 7}, 0, "", "Each bin is multiplied by 2 to this power."),
      Flag("histogram_tracked_only", false, "Count only the pixels in the colour box."),
      ChannelSetting("frame_channel", true, "What the mode `frames` sends."),
  };
}

std::vector<Setting> SensorRows() {
  return {
      Integer("window_left", kByte, 0, "pixels", "The first column that is processed."),
      Integer("window_top", kByte, 0, "pixels", "The first row."),
      Integer("window_right", kByte, 255, "pixels", "The last column, or else the picture's."),
      Integer("window_bottom", kByte, 255, "pixels", "The last row, or else the picture's."),
      Integer("downsample_x", {1, 16}, 1, "", "Use one column in this many."),
      Integer("downsample_y", {1, 16}, 1, "", "Use one row in this many."),
      Flag("high_resolution", false, "175 by 254 pixels instead of 87 by 143, with an OV6620."),
      Flag("pixel_difference", false,
           "Process 128 plus each pixel's difference from the one before."),
      Flag("buffer_mode", false, "Freeze one frame. The action read_frame takes another."),
      Integer("contrast", kByte, 127, "", "Sensor register 5."),
      Integer("brightness", kByte, 127, "", "Sensor register 6."),
      Integer("frame_rate", {5, 50}, 50, "Hz",
              "Register 17, rounded up to one of its rates. 50 needs a window of up to 65 rows."),
      Choice("colour_space", {"rgb", "ycrcb"}, "Register 18."),
      Flag("auto_white_balance", false, "Register 18. It needs auto_gain."),
      Flag("auto_gain", true, "Register 19. For steady tracking, turn it off once it has settled."),
      Flag("sensor_power", true, "The sensor's power."),
      Choice("sensor_type", {"auto", "ov6620", "ov7620"},
             "For a slave board, which cannot ask its sensor."),
  };
}

std::vector<Setting> OutputRows() {
  return {
      BaudSetting(kBaudRates, "As the board's jumpers have it."),
      Choice("poll_mode", {"stream", "poll", "until_tracked"},
             "Whether the server asks for each packet."),
      Integer("packet_skip", kByte, 0, "packets", "How many are dropped after each one sent."),
      Flag("packet_filter", false, "Send only the first empty packet after the target is lost."),
      Integer("delay", kByte, 0, "bit times", "A gap after each byte."),
      Flag("raw_output", false, "Packets in bytes instead of text."),
      Flag("raw_input", false, "Commands in bytes instead of text."),
      Flag("acknowledgements", true, "ACK and NCK."),
      Integer("track_mask", kByte, 255, "",
              "A bit for each field of a T packet to keep, from x at bit 0."),
      Integer("difference_mask", kByte, 255, "", "The same when differencing."),
      Integer("mean_mask", kByte, 255, "", "The same for an S packet."),
      Integer("track_row_mask", kByte, 255, "", "The same for the rows of track_lines."),
      Integer("mean_row_mask", kByte, 255, "", "The same for the rows of mean_lines."),
      WithDefault("full", Choice("no_target_packet", {"none", "short", "full"},
                                 "What is sent when nothing is tracked.")),
      Choice("exact_counts", {"off", "track", "histogram", "both"}, "Add 16-bit counts of pixels."),
  };
}

std::vector<Setting> ServoRows() {
  std::vector<Setting> rows;
  for (const std::string axis : {"pan", "tilt"}) {
    rows.insert(
        rows.end(),
        {Flag("auto_" + axis, false,
              fmt::format("Steer servo {} after the tracked colour.", axis == "pan" ? 0 : 1)),
         Flag("report_" + axis, false, "Add its position to each T packet."),
         Integer(axis + "_far", kByte, 16, "pixels",
                 "Further from the centre than this, it moves a whole step."),
         Integer(axis + "_near", kByte, 8, "pixels",
                 "Nearer than this it stays, and between the two it moves half a step."),
         Integer(axis + "_step", kByte, 5, "", "In servo positions of 8.68 µs.")});
  }
  for (const char* led : {"led_0", "led_1"})
    rows.push_back(WithDefault("auto", Choice(led, {"off", "on", "auto"}, "A status LED.")));
  return rows;
}

absl::Status CheckTogether(const Values& values) {
  for (size_t i = 0; i < kColourBounds.size(); i += 2)
    RETURN_IF_ERROR(CheckOrdered(values, kColourBounds.at(i), kColourBounds.at(i + 1)));
  RETURN_IF_ERROR(CheckOrdered(values, "window_left", "window_right"));
  RETURN_IF_ERROR(CheckOrdered(values, "window_top", "window_bottom"));
  RETURN_IF_ERROR(CheckOrdered(values, "pan_near", "pan_far"));
  RETURN_IF_ERROR(CheckOrdered(values, "tilt_near", "tilt_far"));
  if (const int bins = values.at("histogram_bins").integer();
      bins != 28 && bins != 14 && bins != 7) {
    return Invalid("histogram_bins must be 28, 14 or 7, not {}.", bins);
  }
  if (values.at("auto_white_balance").flag() && !values.at("auto_gain").flag()) {
    return Invalid("auto_white_balance needs auto_gain. Turn both on, or both off.");
  }
  return CheckBaud(values, kBaudRates);
}

}  // namespace

const SettingsTable& Settings() {
  static const SettingsTable kTable = [] {
    std::vector<Setting> rows;
    for (const auto group : {TrackingRows, SensorRows, OutputRows, ServoRows})
      std::ranges::move(group(), std::back_inserter(rows));
    rows.push_back(MasksSetting());
    return SettingsTable{std::move(rows), CheckTogether};
  }();
  return kTable;
}

Setting ChannelSetting(std::string name, bool all, std::string help) {
  if (all) return Choice(std::move(name), {"all", "red", "green", "blue"}, std::move(help));
  return WithDefault("green", Choice(std::move(name), {"red", "green", "blue"}, std::move(help)));
}

}  // namespace blinktrack::cmucam2
