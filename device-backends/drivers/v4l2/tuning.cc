#include "device-backends/drivers/v4l2/tuning.h"

#include <linux/v4l2-controls.h>

#include <algorithm>
#include <cmath>

namespace blinktrack::v4l2 {
namespace {

constexpr const char* kAbsoluteTime = "exposure_time_absolute";
constexpr double kAbsoluteTimeUnitS = 100e-6;
// V4L2_CID_EXPOSURE, which cameras that are not UVC have. Its unit is the camera's own.
constexpr const char* kRelativeTime = "exposure";
constexpr double kNoticeableFlicker = 0.02;

}  // namespace

Action TuneAction() {
  return {.name = "tune",
          .help =
              "Lowers the exposure and the gain until the display's white is well below clipping. "
              "Show something white first."};
}

absl::StatusOr<std::unique_ptr<Tuning>> Tuning::Begin(Controls& controls, const Values& settings,
                                                      bool keep_time) {
  const SettingsTable own = {controls.rows()};
  const Setting* absolute = own.Find(kAbsoluteTime);
  const Setting* time = absolute != nullptr ? absolute : own.Find(kRelativeTime);
  if (time == nullptr || time->type != SettingType::kInteger) {
    return absl::FailedPreconditionError(
        "the camera has no exposure control, so it cannot be tuned. Dim the display instead.");
  }
  const Setting* gain = own.Find("gain");
  const ExposureTuner::Camera camera = {
      .min = {std::max(1, static_cast<int>(time->range.min)),
              gain != nullptr ? static_cast<int>(gain->range.min) : 0},
      .max_time = static_cast<int>(time->range.max),
      .time_unit_s = absolute != nullptr ? kAbsoluteTimeUnitS : 0,
      .frame_s = 1 / settings.at("frame_rate").number()};
  // A full run starts no darker than the camera's original values, so it can undo an earlier run.
  const auto start = [&](const Setting* row) {
    if (row == nullptr || row->type != SettingType::kInteger) return 0;
    const int now = settings.at(row->name).integer();
    return keep_time ? now : std::max(now, row->initial.integer());
  };
  auto tuning = std::make_unique<Tuning>(
      controls, own.Known(settings), time->name,
      ExposureTuner(camera, {start(time), start(gain)}, keep_time, MasksIn(settings)));
  RETURN_IF_ERROR(tuning->WriteTrial());
  return tuning;
}

absl::Status Tuning::OnFrame(const Image& image) {
  return tuner_.OnFrame(image) ? WriteTrial() : absl::OkStatus();
}

Values Tuning::Chosen() const {
  Values chosen = {{"auto_exposure", static_cast<int>(V4L2_EXPOSURE_MANUAL)},
                   {"exposure_dynamic_framerate", false},
                   {"gain_automatic", false},
                   {time_name_, tuner_.trial().time},
                   {"gain", tuner_.trial().gain}};
  std::erase_if(chosen, [this](const auto& each) { return !settings_.contains(each.first); });
  return chosen;
}

Values Tuning::Report() const {
  const ExposureTuner::Result result = tuner_.result().value_or(ExposureTuner::Result());
  Values report = Chosen();
  report["white"] = result.white;
  report["flicker_percent"] = std::round(1000 * result.flicker) / 10;
  if (!result.dark_enough) {
    report["advice"] =
        "The picture is still too bright. Mask any window or lamp, or dim the display.";
  } else if (result.flicker > kNoticeableFlicker) {
    report["advice"] =
        "The light flickers at so short an exposure. Dim the display or use a grey filter, and "
        "tune again.";
  }
  return report;
}

}  // namespace blinktrack::v4l2
