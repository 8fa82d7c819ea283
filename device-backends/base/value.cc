#include "device-backends/base/value.h"

#include <fmt/core.h>

#include "device-backends/base/text.h"

namespace blinktrack {

std::vector<std::string> Value::texts() const {
  std::vector<std::string> texts;
  for (const Value& item : list()) texts.push_back(item.text());
  return texts;
}

std::string Value::ToString() const {
  if (is_flag()) return flag() ? "true" : "false";
  if (is_number()) return fmt::format("{}", number());
  if (is_text()) return Quoted(text());
  if (is_null()) return "null";
  constexpr size_t kMaxListLength = 80;
  std::string items;
  for (const Value& item : list()) {
    if (items.size() > kMaxListLength) return "[" + items + ", ...]";
    items += (items.empty() ? "" : ", ") + item.ToString();
  }
  return "[" + items + "]";
}

bool Value::operator==(const Value& other) const { return held_ == other.held_; }

Values Overlaid(Values base, const Values& changes) {
  for (const auto& [name, value] : changes) base[name] = value;
  return base;
}

}  // namespace blinktrack
