#include "device-backends/drivers/cmucam2/commands.h"

#include <algorithm>

#include "device-backends/drivers/cmucam2/settings.h"

namespace blinktrack::cmucam2 {
namespace {

// Reads a setting as a protocol number: a flag is 0 or 1, and a choice is its index.
class Numbers {
 public:
  explicit Numbers(const Values& settings) : settings_(settings) {}

  int operator()(const char* name) const {
    const Value& value = settings_.at(name);
    if (value.is_flag()) return value.flag() ? 1 : 0;
    if (value.is_number()) return value.integer();
    const std::vector<std::string>& choices = Settings().Find(name)->choices;
    return static_cast<int>(std::ranges::find(choices, value.text()) - choices.begin());
  }

  std::vector<int> operator()(std::span<const char* const> names) const {
    std::vector<int> numbers(names.size());
    std::ranges::transform(names, numbers.begin(), *this);
    return numbers;
  }

 private:
  const Values& settings_;
};

int DividerFor(int rate_hz) {
  const int rounded = RoundedFrameRate(rate_hz);
  return static_cast<int>(kFrameRatesHz.rend() -
                          std::find(kFrameRatesHz.rbegin(), kFrameRatesHz.rend(), rounded)) -
         1;
}

}  // namespace

std::vector<Command> ModeCommands(const Values& settings) {
  const Numbers n(settings);
  // clang-format off
  std::vector<Command> commands = {
      {"CP", {n("sensor_power")}},
      {"CR", {kContrast, n("contrast")}},
      {"CR", {kBrightness, n("brightness")}},
      {"CR", {kClockDivider, DividerFor(n("frame_rate"))}},
      {"CR", {kAutoGain, 32 + n("auto_gain")}},
      {"CR", {kColourMode, 32 + kRgb * (1 - n("colour_space")) + kAutoWhiteBalance * n("auto_white_balance")}},
      {"HR", {n("high_resolution")}},
      {"DS", {n("downsample_x"), n("downsample_y")}},
      {"PD", {n("pixel_difference")}},
      {"BM", {n("buffer_mode")}},
      {"FS", {settings.at("mode").text() == "frames" && n("poll_mode") == 0 ? 1 : 0}},

      {"ST", n(kColourBounds)},
      {"TI", {n("invert")}},
      {"NF", {n("noise_filter")}},
      {"DC", {n("difference_channel")}},
      {"HD", {n("difference_fine_grid")}},
      {"HC", {28 / n("histogram_bins") / 2, n("histogram_scale")}},
      {"HT", {n("histogram_tracked_only")}},

      {"LM", {kTrackLines, n("track_lines")}},
      {"LM", {kMeanLines, n("mean_lines")}},
      {"LM", {kDifferenceLines, n("difference_lines")}},
      {"OM", {kTrackMask, n("track_mask")}},
      {"OM", {kMeanMask, n("mean_mask")}},
      {"OM", {kDifferenceMask, n("difference_mask")}},
      {"OM", {kNoTarget, n("no_target_packet")}},
      {"OM", {kCounts, n("exact_counts")}},
      {"OM", {kTrackRowMask, n("track_row_mask")}},
      {"OM", {kMeanRowMask, n("mean_row_mask")}},
      {"PM", {n("poll_mode")}},
      {"PS", {n("packet_skip")}},
      {"PF", {n("packet_filter")}},

      {"SP", {n("pan_far"), n("pan_near"), n("pan_step"), n("tilt_far"), n("tilt_near"), n("tilt_step")}},
      {"SM", {kSteerPan * n("auto_pan") + kSteerTilt * n("auto_tilt") + kReportPan * n("report_pan") + kReportTilt * n("report_tilt")}},
      {"L0", {n("led_0")}},
      {"L1", {n("led_1")}},
      {"DM", {n("delay")}},
  };
  // clang-format on
  if (const int type = n("sensor_type"); type > 0)
    commands.insert(commands.begin(), {"CT", {type - 1}});
  return commands;
}

absl::StatusOr<Command> WindowCommand(const Values& settings, const Modes& modes) {
  const Numbers n(settings);
  const Window full = modes.full_window();
  const Window window = {n("window_left"), n("window_top"), std::min(n("window_right"), full.right),
                         std::min(n("window_bottom"), full.bottom)};
  if (window.width() < 1 || window.height() < 1) {
    return Invalid("the window starts at {}, {}, outside the picture of {} by {} pixels.",
                   window.left, window.top, full.width(), full.height());
  }
  // A CMUcam3 refuses a bare VW, which is not sent while it is in force.
  if (window == full && (!modes.is_cmucam3() || modes.ArgumentsOf("VW").empty()))
    return Command{"VW"};
  return Command{"VW", modes.CornersOf(window)};
}

Command RawModeCommand(const Values& settings) {
  const Numbers n(settings);
  return {"RM",
          {kRawOutput * n("raw_output") + kNoAcknowledgements * (1 - n("acknowledgements")) +
           kRawInput * n("raw_input")}};
}

std::optional<Command> StreamCommand(const Values& settings) {
  const Numbers n(settings);
  const std::string& mode = settings.at("mode").text();
  if (mode == "sleep") return Command{"SL"};
  if (mode == "idle" || n("sensor_power") == 0) return std::nullopt;
  if (mode == "track") return Command{"TC", n(kColourBounds)};
  if (mode == "difference") return Command{"FD", {n("difference_threshold")}};
  if (mode == "mean") return Command{"GM"};
  if (mode == "histogram") return Command{"GH", {n("histogram_channel")}};
  return n("frame_channel") == 0 ? Command{"SF"} : Command{"SF", {n("frame_channel") - 1}};
}

int RoundedFrameRate(int rate_hz) {
  return *std::lower_bound(kFrameRatesHz.rbegin(), kFrameRatesHz.rend() - 1, rate_hz);
}

}  // namespace blinktrack::cmucam2
