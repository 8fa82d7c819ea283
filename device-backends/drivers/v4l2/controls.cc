#include "device-backends/drivers/v4l2/controls.h"

#include <absl/strings/ascii.h>
#include <linux/v4l2-controls.h>

#include <algorithm>
#include <ranges>

namespace blinktrack::v4l2 {
namespace {

struct StandardControl {
  const char* name;
  uint32_t id;
  bool flag = false;
};

// The kernel has renamed several controls, so they are matched by ID. An automatic mode is listed
// before the controls that it locks.
constexpr std::array<StandardControl, 21> kStandardControls = {{
    {"auto_exposure", V4L2_CID_EXPOSURE_AUTO},
    {"exposure_dynamic_framerate", V4L2_CID_EXPOSURE_AUTO_PRIORITY, true},
    {"gain_automatic", V4L2_CID_AUTOGAIN, true},
    {"white_balance_automatic", V4L2_CID_AUTO_WHITE_BALANCE, true},
    {"focus_automatic_continuous", V4L2_CID_FOCUS_AUTO, true},
    {"hue_automatic", V4L2_CID_HUE_AUTO, true},
    {"exposure_time_absolute", V4L2_CID_EXPOSURE_ABSOLUTE},
    {"gain", V4L2_CID_GAIN},
    {"white_balance_temperature", V4L2_CID_WHITE_BALANCE_TEMPERATURE},
    {"focus_absolute", V4L2_CID_FOCUS_ABSOLUTE},
    {"hue", V4L2_CID_HUE},
    {"brightness", V4L2_CID_BRIGHTNESS},
    {"contrast", V4L2_CID_CONTRAST},
    {"saturation", V4L2_CID_SATURATION},
    {"gamma", V4L2_CID_GAMMA},
    {"sharpness", V4L2_CID_SHARPNESS},
    {"backlight_compensation", V4L2_CID_BACKLIGHT_COMPENSATION},
    {"power_line_frequency", V4L2_CID_POWER_LINE_FREQUENCY},
    {"zoom_absolute", V4L2_CID_ZOOM_ABSOLUTE},
    {"pan_absolute", V4L2_CID_PAN_ABSOLUTE},
    {"tilt_absolute", V4L2_CID_TILT_ABSOLUTE},
}};

ptrdiff_t RankOf(uint32_t id) {
  return std::ranges::find(kStandardControls, id, &StandardControl::id) - kStandardControls.begin();
}

// A non-standard control gets a prefix, so that it cannot take the name of one of our settings.
std::string NameOf(const UvcControl& control) {
  if (const ptrdiff_t rank = RankOf(control.id); rank < std::ssize(kStandardControls))
    return kStandardControls.at(rank).name;
  std::string name = "camera_";
  for (const char letter : control.label) {
    if (absl::ascii_isalnum(letter) || name.back() != '_')
      name += absl::ascii_isalnum(letter) ? absl::ascii_tolower(letter) : '_';
  }
  return name.substr(0, name.find_last_not_of('_') + 1);
}

// A device's text must be valid UTF-8 to go into the API.
std::string AsciiOf(std::string text) {
  std::ranges::replace_if(text, [](char letter) { return !absl::ascii_isprint(letter); }, '?');
  return text;
}

Setting RowOf(const UvcControl& control) {
  std::string help = control.label + ".";
  for (const auto& [value, label] : control.menu) help += fmt::format(" {}: {}.", value, label);
  Setting row = {.name = NameOf(control), .type = SettingType::kFlag, .help = AsciiOf(help)};
  if (control.flag) return row;
  row.type = SettingType::kInteger;
  row.range = {1.0 * control.min, 1.0 * control.max};
  for (const auto& [value, label] : control.menu) row.menu[value] = AsciiOf(label);
  return row;
}

Value ValueFor(const Setting& row, int number) {
  return row.type == SettingType::kFlag ? Value(number != 0) : Value(number);
}

}  // namespace

std::vector<Setting> StandardControls() {
  std::vector<Setting> rows;
  for (const auto& [name, id, flag] : kStandardControls) {
    Setting& row = rows.emplace_back(RowOf({.id = id,
                                            .label = "The camera's own, if it has it",
                                            .flag = flag,
                                            .min = INT32_MIN,
                                            .max = INT32_MAX}));
    row.optional = true;
  }
  return rows;
}

Controls::Controls(UvcConnection& video) : video_(video) {
  for (const UvcControl& control : video.ListControls()) {
    const absl::StatusOr<int> found = video.GetControl(control.id);
    Setting row = RowOf(control);
    if (!found.ok() || std::ranges::count(controls_, row.name,
                                          [](const Control& each) { return each.row.name; }) > 0)
      continue;
    row.initial = ValueFor(row, *found);
    row.optional = true;
    controls_.push_back({control.id, row, row.initial});
  }
  std::ranges::stable_sort(controls_, {},
                           [](const Control& control) { return RankOf(control.id); });
}

// NOLINTNEXTLINE(bugprone-exception-escape): Write checks each value's kind before it reads it.
Controls::~Controls() { Write({}).IgnoreError(); }

std::vector<Setting> Controls::rows() const {
  std::vector<Setting> rows(controls_.size());
  std::ranges::transform(controls_, rows.begin(), &Control::row);
  return rows;
}

absl::Status Controls::Write(const Values& settings) {
  const auto write = [&](Control& control) {
    const auto given = settings.find(control.row.name);
    const Value& wanted =
        given == settings.end() || given->second.is_null() ? control.row.initial : given->second;
    if (wanted == control.last) return absl::OkStatus();
    RETURN_IF_ERROR(control.row.Check(wanted));
    RETURN_IF_ERROR(
        WithContext(control.row.name,
                    video_.SetControl(control.id, wanted.is_flag() ? static_cast<int>(wanted.flag())
                                                                   : wanted.integer())));
    control.last = wanted;
    return absl::OkStatus();
  };
  // A control may be locked before its automatic mode changes, or after, so both orders are tried.
  for (Control& control : std::views::reverse(controls_)) write(control).IgnoreError();
  absl::Status first;
  for (Control& control : controls_) first.Update(write(control));
  return first;
}

Values Controls::Read() {
  Values values;
  for (Control& control : controls_) {
    if (const absl::StatusOr<int> number = video_.GetControl(control.id);
        number.ok() && control.row.Check(ValueFor(control.row, *number)).ok()) {
      control.last = ValueFor(control.row, *number);
    }
    values[control.row.name] = control.last;
  }
  return values;
}

}  // namespace blinktrack::v4l2
