#include "device-backends/drivers/v4l2/controls.h"

#include <absl/strings/ascii.h>
#include <linux/v4l2-controls.h>

#include <algorithm>
#include <ranges>
#include "device-backends/base/text.h"

namespace blinktrack::v4l2 {
namespace {

struct StandardControl {
  const char* name;
  uint32_t id;
  bool flag = false;
};

// The kernel has renamed several controls, so they are matched by ID. An automatic mode is listed
// before the controls that it locks.
constexpr std::array<StandardControl, 22> kStandardControls = {{
    {"auto_exposure", V4L2_CID_EXPOSURE_AUTO},
    {"exposure_dynamic_framerate", V4L2_CID_EXPOSURE_AUTO_PRIORITY, true},
    {"gain_automatic", V4L2_CID_AUTOGAIN, true},
    {"white_balance_automatic", V4L2_CID_AUTO_WHITE_BALANCE, true},
    {"focus_automatic_continuous", V4L2_CID_FOCUS_AUTO, true},
    {"hue_automatic", V4L2_CID_HUE_AUTO, true},
    {"exposure_time_absolute", V4L2_CID_EXPOSURE_ABSOLUTE},
    {"exposure", V4L2_CID_EXPOSURE},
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

constexpr ptrdiff_t kAutomaticModes = 6;  // The first rows above.

ptrdiff_t RankOf(uint32_t id) {
  return std::ranges::find(kStandardControls, id, &StandardControl::id) - kStandardControls.begin();
}

// A non-standard control gets a prefix, so that it cannot take the name of one of our settings.
std::string PrefixedNameOf(const UvcControl& control) {
  std::string name = "camera_";
  for (const char letter : control.label) {
    if (absl::ascii_isalnum(letter) || name.back() != '_')
      name += absl::ascii_isalnum(letter) ? absl::ascii_tolower(letter) : '_';
  }
  return name.substr(0, name.find_last_not_of('_') + 1);
}

std::string NameOf(const UvcControl& control) {
  const ptrdiff_t rank = RankOf(control.id);
  return rank < std::ssize(kStandardControls) ? kStandardControls.at(rank).name
                                              : PrefixedNameOf(control);
}

Setting RowOf(const UvcControl& control) {
  std::string help = control.label + ".";
  for (const auto& [value, label] : control.menu) help += fmt::format(" {}: {}.", value, label);
  Setting row = {.name = NameOf(control), .type = SettingType::kFlag, .help = AsciiOf(help)};
  if (control.flag) return row;
  row.type = SettingType::kInteger;
  row.is_exposure = control.id == V4L2_CID_EXPOSURE_ABSOLUTE || control.id == V4L2_CID_EXPOSURE;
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
    controls_.push_back({control.id, row, row.initial,
                         control.id == V4L2_CID_EXPOSURE ? PrefixedNameOf(control) : "",
                         row.initial});
  }
  std::ranges::stable_sort(controls_, {},
                           [](const Control& control) { return RankOf(control.id); });
}

// NOLINTNEXTLINE(bugprone-exception-escape): Write checks each value's kind before it reads it.
Controls::~Controls() { Write({}).IgnoreError(); }

std::vector<Setting> Controls::rows() const {
  std::vector<Setting> rows;
  for (const Control& control : controls_) {
    rows.push_back(control.row);
    if (control.alias.empty()) continue;
    rows.emplace_back(control.row).name = control.alias;
    rows.back().help = fmt::format("Another name for {}.", control.row.name);
  }
  return rows;
}

const Value& Controls::WantedFor(const Control& control, const Values& settings) {
  auto given = settings.find(control.alias);
  if (given == settings.end() || given->second == control.alias_value)
    given = settings.find(control.row.name);
  return given == settings.end() || given->second.is_null() ? control.row.initial : given->second;
}

absl::Status Controls::Set(Control& control, const Value& wanted) {
  if (wanted == control.last) return absl::OkStatus();
  RETURN_IF_ERROR(control.row.Check(wanted));
  const int number = wanted.is_flag() ? static_cast<int>(wanted.flag()) : wanted.integer();
  RETURN_IF_ERROR(WithContext(control.row.name, video_.SetControl(control.id, number)));
  control.last = wanted;
  return absl::OkStatus();
}

void Controls::Refresh(Control& control) {
  if (const absl::StatusOr<int> number = video_.GetControl(control.id);
      number.ok() && control.row.Check(ValueFor(control.row, *number)).ok())
    control.last = ValueFor(control.row, *number);
}

absl::Status Controls::Write(const Values& settings) {
  const bool switches_mode = std::ranges::any_of(controls_, [&](const Control& control) {
    return RankOf(control.id) < kAutomaticModes && WantedFor(control, settings) != control.last;
  });
  // A control may be locked before its automatic mode changes, or after, so both orders are tried.
  for (Control& control : std::views::reverse(controls_))
    Set(control, WantedFor(control, settings)).IgnoreError();
  absl::Status first;
  for (Control& control : controls_) first.Update(Set(control, WantedFor(control, settings)));
  if (!switches_mode) return first;

  // When a mode is switched off, the kernel puts the last automatic value in place of the manual
  // one.
  for (Control& control : controls_) {
    const Value written = control.last;
    Refresh(control);
    if (!Set(control, written).ok()) control.last = written;
  }
  return first;
}

Values Controls::Read() {
  Values values;
  for (Control& control : controls_) {
    Refresh(control);
    values[control.row.name] = control.last;
    if (!control.alias.empty()) values[control.alias] = control.alias_value = control.last;
  }
  return values;
}

}  // namespace blinktrack::v4l2
