#include "device-backends/core/settings.h"

#include <algorithm>
#include <cmath>

#include <absl/strings/numbers.h>
#include "device-backends/base/text.h"

namespace blinktrack {
namespace {

// Every frame is tested against every mask, so the number of masks bounds a frame's cost.
constexpr size_t kMaxListItems = 256;

bool InRange(const Value& value, Range range) {
  return value.is_number() && value.number() >= range.min && value.number() <= range.max;
}

bool IsListOf(const Value& value, const auto& is_item) {
  return value.is_list() && value.list().size() <= kMaxListItems &&
         std::ranges::all_of(value.list(), is_item);
}

bool IsInteger(const Value& value, Range range) {
  return InRange(value, range) && value.number() == std::floor(value.number());
}

bool IsNumberList(const Value& value, Range range, Range lengths) {
  return IsListOf(value, [&](const Value& item) { return InRange(item, range); }) &&
         InRange(value.list().size(), lengths);
}

bool IsRectangle(const Value& value, Range range) {
  if (!IsNumberList(value, range, {4, 4})) return false;
  const Value::List& edges = value.list();
  return edges[0].number() <= edges[2].number() && edges[1].number() <= edges[3].number();
}

bool Fits(const Setting& setting, const Value& value) {
  switch (setting.type) {
    case SettingType::kInteger:
      return IsInteger(value, setting.range);
    case SettingType::kNumber:
      return InRange(value, setting.range);
    case SettingType::kFlag:
      return value.is_flag();
    case SettingType::kChoice:
      return value.is_text() && std::ranges::count(setting.choices, value.text()) > 0;
    case SettingType::kText:
      return value.is_text();
    case SettingType::kTextList:
      return IsListOf(value, &Value::is_text);
    case SettingType::kIntegerList:
      return IsListOf(value, [&](const Value& item) { return IsInteger(item, setting.range); });
    case SettingType::kRectangles:
      return IsListOf(value, [&](const Value& item) { return IsRectangle(item, setting.range); });
    case SettingType::kNumberList:
      return IsNumberList(value, setting.range, setting.lengths);
    case SettingType::kPoints:
      return IsListOf(
                 value,
                 [&](const Value& item) { return IsNumberList(item, setting.range, {3, 3}); }) &&
             InRange(value.list().size(), setting.lengths);
  }
  return false;
}

bool FitsUnquoted(const Setting& setting, const Value& value) {
  if (!value.is_text()) return false;
  if (setting.type == SettingType::kFlag) return value == "true" || value == "false";
  double number = 0;
  return absl::SimpleAtod(value.text(), &number)
             ? Fits(setting, number)
             : value.text().starts_with('[') && setting.type >= SettingType::kTextList;
}

}  // namespace

std::string Setting::Accepts() const {
  const std::string span =
      fmt::format("from {} to {}{}{}", range.min, range.max, unit.empty() ? "" : " ", unit);
  const std::string count = lengths.min == lengths.max
                                ? fmt::format("{}", lengths.min)
                                : fmt::format("{} to {}", lengths.min, lengths.max);
  switch (type) {
    case SettingType::kInteger:
      return "a whole number " + span;
    case SettingType::kNumber:
      return "a number " + span;
    case SettingType::kFlag:
      return "true or false";
    case SettingType::kChoice:
      return Listed(choices, "or");
    case SettingType::kText:
      return "text in quotes";
    case SettingType::kTextList:
      return fmt::format(R"(a list of up to {} texts, such as ["a", "b"])", kMaxListItems);
    case SettingType::kIntegerList:
      return "a list of whole numbers " + span;
    case SettingType::kRectangles:
      return fmt::format("a list of up to {} rectangles, each [left, top, right, bottom] {}",
                         kMaxListItems, span);
    case SettingType::kNumberList:
      return fmt::format("a list of {} numbers {}", count, span);
    case SettingType::kPoints:
      return fmt::format("a list of {} points, each [x, y, z] {}", count, span);
  }
  return "";
}

absl::Status Setting::Check(const Value& value) const {
  if (Fits(*this, value) || (optional && value.is_null())) return absl::OkStatus();
  // The error leaves the value out, because a URL may hold a password.
  if (is_path) return Invalid("{} must be {}.", name, Accepts());
  return Invalid("{} must be {}, not {}.{}", name, Accepts(), value.ToString(),
                 FitsUnquoted(*this, value) ? " Write it without quotes." : "");
}

Setting Flag(std::string name, bool initial, std::string help) {
  return {.name = std::move(name),
          .type = SettingType::kFlag,
          .initial = initial,
          .help = std::move(help)};
}

Setting Choice(std::string name, std::vector<std::string> choices, std::string help) {
  Value first = choices.at(0);
  return {.name = std::move(name),
          .type = SettingType::kChoice,
          .choices = std::move(choices),
          .initial = std::move(first),
          .help = std::move(help)};
}

Setting Integer(std::string name, Range range, Value initial, std::string unit, std::string help) {
  return {.name = std::move(name),
          .range = range,
          .initial = std::move(initial),
          .unit = std::move(unit),
          .help = std::move(help)};
}

Setting Number(std::string name, Range range, double initial, std::string unit, std::string help) {
  Setting row = Integer(std::move(name), range, initial, std::move(unit), std::move(help));
  row.type = SettingType::kNumber;
  return row;
}

const Setting* SettingsTable::Find(std::string_view name) const {
  const auto row = std::ranges::find(rows, name, &Setting::name);
  return row == rows.end() ? nullptr : &*row;
}

std::vector<std::string> SettingsTable::Names() const {
  std::vector<std::string> names(rows.size());
  std::ranges::transform(rows, names.begin(), &Setting::name);
  return names;
}

Values SettingsTable::Defaults() const {
  Values values;
  for (const Setting& row : rows) values[row.name] = row.initial;
  return values;
}

Values SettingsTable::Known(Values values) const {
  std::erase_if(values, [this](const auto& each) { return Find(each.first) == nullptr; });
  return values;
}

absl::Status SettingsTable::Check(std::string_view name, const Value& value,
                                  std::string_view noun) const {
  if (const Setting* row = Find(name)) return row->Check(value);
  return Invalid("there is no {} {}. {}", noun, Quoted(name), Suggestion(name, Names()));
}

absl::StatusOr<Values> SettingsTable::Changed(const Values& current, const Values& changes,
                                              std::string_view noun) const {
  for (const auto& [name, value] : changes) RETURN_IF_ERROR(Check(name, value, noun));
  Values changed = Overlaid(current, changes);
  if (check_together) RETURN_IF_ERROR(check_together(changed));
  return changed;
}

absl::Status CheckOrdered(const Values& values, const std::string& low, const std::string& high) {
  if (values.at(low).number() <= values.at(high).number()) return absl::OkStatus();
  return Invalid("{} ({}) must not be above {} ({}).", low, values.at(low).ToString(), high,
                 values.at(high).ToString());
}

}  // namespace blinktrack
