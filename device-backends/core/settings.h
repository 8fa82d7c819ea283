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
  // Null is a value too, which leaves the choice to the device or the server.
  bool optional = false;
  // For a key: unless its text is a URL, it is a path relative to the configuration file.
  bool is_path = false;

  // What it accepts, such as "a whole number from 1 to 253".
  std::string Accepts() const;
  absl::Status Check(const Value& value) const;
};

// The commonest rows. A choice starts as its first, and an integer with a null start is required.
Setting Flag(std::string name, bool initial, std::string help);
Setting Choice(std::string name, std::vector<std::string> choices, std::string help);
Setting Integer(std::string name, Range range, Value initial, std::string unit, std::string help);
Setting Number(std::string name, Range range, double initial, std::string unit, std::string help);

// Describes a device's settings, its keys in the configuration file, or an action's arguments.
struct SettingsTable {
  std::vector<Setting> rows;
  // Checks a whole set of values, for rules that span several rows. May be empty.
  std::function<absl::Status(const Values&)> check_together;

  const Setting* Find(std::string_view name) const;
  std::vector<std::string> Names() const;
  Values Defaults() const;
  // Those of the values that it has rows for.
  Values Known(Values values) const;

  // Checks one value. `noun` is what to call a row in the error, such as "setting".
  absl::Status Check(std::string_view name, const Value& value, std::string_view noun) const;

  // `current` with `changes` made, if they are valid each by itself and all together.
  absl::StatusOr<Values> Changed(const Values& current, const Values& changes,
                                 std::string_view noun = "setting") const;
};

// A rule for `check_together`.
absl::Status CheckOrdered(const Values& values, const std::string& low, const std::string& high);

}  // namespace blinktrack
