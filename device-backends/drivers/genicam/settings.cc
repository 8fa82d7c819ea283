#include "device-backends/drivers/genicam/settings.h"

#include <algorithm>
#include <cmath>

#include "device-backends/base/text.h"
#include "device-backends/core/camera_settings.h"
#include "device-backends/drivers/genicam/pixel_unpacker.h"

namespace blinktrack::genicam {
namespace {

using enum GenicamNumber;

// By GenicamNumber.
constexpr std::array kNumberNames = {"width",    "height", "offset_x",  "offset_y",
                                     "exposure", "gain",   "frame_rate"};

const char* NameOf(GenicamNumber feature) { return kNumberNames.at(static_cast<size_t>(feature)); }

Setting Optional(Setting row) {
  row.initial = {};
  row.optional = true;
  return row;
}

// Writes the nearest value that the camera allows. A null leaves the feature alone.
absl::Status WriteNearest(GenicamNumber feature, const Value& wanted, GenicamCamera& camera) {
  const std::optional<GenicamReading> reading =
      wanted.is_null() ? std::nullopt : camera.Read(feature);
  if (!reading && feature == kExposureUs)
    return absl::FailedPreconditionError("exposure: the camera's ExposureTime cannot be read.");
  if (!reading) return absl::OkStatus();
  double value = std::clamp(wanted.number(), reading->min, reading->max);
  if (reading->step > 0) value -= std::fmod(value - reading->min, reading->step);
  // Some cameras' regions are read-only.
  if (feature <= kOffsetY && value == reading->value) return absl::OkStatus();
  return WithContext(NameOf(feature), camera.Write(feature, value));
}

absl::Status WriteChoice(const char* name, const char* feature, const std::string& wanted,
                         GenicamCamera& camera) {
  const std::vector<std::string> choices = camera.ChoicesOf(feature);
  if (std::ranges::count(choices, wanted) == 0)
    return absl::FailedPreconditionError(
        fmt::format("{}: the camera's {} cannot be {}. It offers {}.", name, feature, wanted,
                    choices.empty() ? "none" : Listed(choices)));
  return camera.ReadText(feature) == wanted ? absl::OkStatus()
                                            : WithContext(name, camera.WriteText(feature, wanted));
}

// A size's range depends on its offset, so the offset is cleared first.
absl::Status WriteAxis(GenicamNumber size, GenicamNumber offset, const Values& settings,
                       GenicamCamera& camera) {
  RETURN_IF_ERROR(WriteNearest(offset, 0, camera));
  const std::optional<GenicamReading> whole = camera.Read(size);
  if (!whole) return absl::OkStatus();
  const double most = std::min<double>(whole->max, kMaxImageSide);
  const Value& wanted = settings.at(NameOf(size));
  const double length = wanted.is_null() ? most : std::min(wanted.number(), most);
  RETURN_IF_ERROR(WriteNearest(size, length, camera));
  return WriteNearest(offset, std::min(settings.at(NameOf(offset)).number(), whole->max - length),
                      camera);
}

}  // namespace

SettingsTable Settings() {
  // clang-format off
  std::vector<Setting> rows = {
    Optional(Integer("width", {1, kMaxImageSide}, {}, "pixels", "Of the region that is read. If unset, the sensor's.")),
    Optional(Integer("height", {1, kMaxImageSide}, {}, "pixels", "Of the region that is read. If unset, the sensor's.")),
    Integer("offset_x", {0, 65535}, 0, "pixels", "The region's left edge on the sensor."),
    Integer("offset_y", {0, 65535}, 0, "pixels", "The region's top edge on the sensor."),
    AsExposure(Number("exposure", {1, 1e7}, 2000, "µs", "With a trigger, keep it well under the pulses' period.")),
    Optional(Number("gain", {0, 1e5}, 0, "", "In the camera's own unit, usually dB. If unset, it is held at what it was.")),
    Number("frame_rate", {0.1, 1e4}, 60, "Hz", "The rate while trigger is off."),
    Optional(Choice("pixel_format", PixelFormatNames(), "If unset, the first of these that the camera has.")),
    Choice("trigger", {"off", "Line0", "Line1", "Line2", "Line3", "Line4"}, "The input whose pulses start each frame."),
    Choice("trigger_edge", {"rising", "falling"}, "The edge of the pulse that does."),
  };
  // clang-format on
  std::ranges::move(ImageCameraSettings(), std::back_inserter(rows));
  return {std::move(rows), CheckBlobSettings};
}

SettingsTable SettingsOf(GenicamCamera& camera, const Values& in_force) {
  SettingsTable table = Settings();
  const auto row_of = [&](const char* name) -> Setting& {
    return *std::ranges::find(table.rows, name, &Setting::name);
  };
  for (const GenicamNumber feature : {kWidth, kHeight, kExposureUs, kGain, kRateHz}) {
    const std::optional<GenicamReading> reading = camera.Read(feature);
    if (!reading || in_force.at(NameOf(feature)).is_null() ||
        (feature == kRateHz && IsTriggered(in_force)))
      continue;
    // A size's range is that of the whole sensor, wherever the region now starts.
    const double offset =
        feature > kHeight ? 0 : in_force.at(feature == kWidth ? "offset_x" : "offset_y").number();
    Range& range = row_of(NameOf(feature)).range;
    const double value = in_force.at(NameOf(feature)).number();
    range = {std::min(value, std::max(range.min, reading->min)),
             std::max(value, std::min(range.max, reading->max + offset))};
  }
  const auto keep_offered = [&](const char* name, const char* feature) {
    const std::vector<std::string> offered = camera.ChoicesOf(feature);
    std::erase_if(row_of(name).choices, [&](const std::string& choice) {
      return choice != "off" && std::ranges::count(offered, choice) == 0;
    });
  };
  keep_offered("pixel_format", "PixelFormat");
  keep_offered("trigger", "TriggerSource");
  return table;
}

absl::Status WriteStreamSettings(const Values& settings, GenicamCamera& camera) {
  const std::vector<std::string> readable = PixelFormatNames();
  const std::vector<std::string> offered = camera.ChoicesOf("PixelFormat");
  const auto first = std::ranges::find_first_of(readable, offered);
  const Value& format = settings.at("pixel_format");
  RETURN_IF_ERROR(WriteChoice("pixel_format", "PixelFormat",
                              !format.is_null()         ? format.text()
                              : first != readable.end() ? *first
                                                        : readable[0],
                              camera));
  RETURN_IF_ERROR(WriteAxis(kWidth, kOffsetX, settings, camera));
  RETURN_IF_ERROR(WriteAxis(kHeight, kOffsetY, settings, camera));
  if (!IsTriggered(settings)) return WithContext("trigger", camera.SetTrigger(""));
  RETURN_IF_ERROR(WithContext("trigger", camera.SetTrigger(settings.at("trigger").text())));
  // Without this, FLIR's cameras ignore a trigger that comes while the last frame is read out.
  camera.WriteText("TriggerOverlap", "ReadOut").IgnoreError();
  if (settings.at("trigger_edge") == "rising") return absl::OkStatus();
  return WriteChoice("trigger_edge", "TriggerActivation", "FallingEdge", camera);
}

bool HaveSameStream(const Values& one, const Values& other) {
  return std::ranges::all_of(std::array{"width", "height", "offset_x", "offset_y", "pixel_format",
                                        "trigger", "trigger_edge"},
                             [&](const char* name) { return one.at(name) == other.at(name); });
}

absl::Status WriteLiveSettings(const Values& settings, GenicamCamera& camera) {
  const std::optional<GenicamReading> gain = camera.Read(kGain);
  RETURN_IF_ERROR(WriteNearest(
      kGain, gain && settings.at("gain").is_null() ? gain->value : settings.at("gain"), camera));
  // The exposure and the rate each limit the other, so the exposure is written before and after.
  RETURN_IF_ERROR(WriteNearest(kExposureUs, settings.at("exposure"), camera));
  if (IsTriggered(settings)) return absl::OkStatus();
  RETURN_IF_ERROR(WriteNearest(kRateHz, settings.at("frame_rate"), camera));
  return WriteNearest(kExposureUs, settings.at("exposure"), camera);
}

bool HaveSameExposure(const Values& one, const Values& other) {
  return std::ranges::all_of(std::array{"exposure", "gain", "frame_rate"},
                             [&](const char* name) { return one.at(name) == other.at(name); });
}

Values ReadSettings(Values settings, GenicamCamera& camera) {
  const SettingsTable table = Settings();
  for (const GenicamNumber feature :
       {kWidth, kHeight, kOffsetX, kOffsetY, kExposureUs, kGain, kRateHz}) {
    const std::optional<GenicamReading> reading = camera.Read(feature);
    if (!reading || (feature == kRateHz && IsTriggered(settings))) continue;
    const Range range = table.Find(NameOf(feature))->range;
    settings[NameOf(feature)] =
        std::clamp(std::round(100 * reading->value) / 100, range.min, range.max);
  }
  settings["pixel_format"] = camera.ReadText("PixelFormat");
  return settings;
}

}  // namespace blinktrack::genicam
