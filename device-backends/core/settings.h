// Declarative tables of settings, with their types, ranges, defaults and validation.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "device-backends/base/status.h"
#include "device-backends/base/value.h"

namespace blinktrack {

enum class SettingType : uint8_t {
  kInteger,
  kNumber,
  kFlag,
  kChoice,
  kText,
  kTextList,
  kIntegerList,
  kRectangles,  // Each is [left, top, right, bottom].
  // These two are only for keys, and never reach the API.
  kNumberList,
  kPoints,  // Each is [x, y, z].
};

struct Range {
  double min = 0;
  double max = 0;
};

// One row, from which validation, the API, the configuration and the command line all follow.
struct Setting {
  std::string name;
  SettingType type = SettingType::kInteger;
  Range range;
  std::vector<std::string> choices;
  Value initial;  // Null if there is no default.
  std::string unit;
  std::string help;
  // Null is accepted too, and leaves the choice to the device or the server.
  bool optional = false;
  Range lengths;  // For a list of numbers or points: how many it may have.
  // For a key: unless its text is a URL, it is a path relative to the configuration file.
  bool is_path = false;
  // For a key: it selects one piece of hardware, so two devices should not have the same value.
  bool identifies = false;
  // For a key: its text names no node, file, URL or address, so any client may set it. A key
  // without this mark has its harmless values in `choices`.
  bool is_label = false;
  // For a camera's setting: it is the exposure time, to which the light is proportional.
  bool is_exposure = false;
  // For an integer that selects from a menu: the name of each number.
  std::map<int, std::string> menu;
  // The value that the server uses while this one is null, given all the settings. May be empty.
  std::function<Value(const Values&)> automatic;

  // Describes the valid values, such as "a whole number from 1 to 253".
  std::string Accepts() const;
  absl::Status Check(const Value& value) const;
};

// Shorthands for common rows. A choice defaults to its first option, and an integer with a null
// default is required.
Setting Flag(std::string name, bool initial, std::string help);
Setting Choice(std::string name, std::vector<std::string> choices, std::string help);
Setting Integer(std::string name, Range range, Value initial, std::string unit, std::string help);
Setting Number(std::string name, Range range, double initial, std::string unit, std::string help);

inline Setting AsExposure(Setting row) {
  row.is_exposure = true;
  return row;
}

// Describes a device's settings, its keys in the configuration file, or an action's arguments.
struct SettingsTable {
  std::vector<Setting> rows;
  // Checks a whole set of values, for rules that span several rows. May be empty.
  std::function<absl::Status(const Values&)> check_together;

  const Setting* Find(std::string_view name) const;
  std::vector<std::string> Names() const;
  Values Defaults() const;
  // Returns `values` without the names that have no row.
  Values Known(Values values) const;

  // Checks one value. `noun` is what to call a row in the error, such as "setting".
  absl::Status Check(std::string_view name, const Value& value, std::string_view noun) const;

  // Returns `current` with `changes` applied, if they are valid both singly and together.
  absl::StatusOr<Values> Changed(const Values& current, const Values& changes,
                                 std::string_view noun = "setting") const;
};

// A rule for `check_together`: the value named `low` must not exceed the one named `high`.
absl::Status CheckOrdered(const Values& values, const std::string& low, const std::string& high);

}  // namespace blinktrack
