// The dynamically typed value of a setting, whether it came from TOML, JSON or protobuf: null, a
// boolean, a number, a string or a list.
#pragma once

#include <concepts>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace blinktrack {

class Value {
 public:
  using List = std::vector<Value>;

  Value() = default;
  // NOLINTBEGIN(google-explicit-constructor): a table's rows are written with plain literals.
  Value(bool flag) : held_(flag) {}
  Value(double number) : held_(number) {}
  Value(std::integral auto number) : held_(static_cast<double>(number)) {}
  Value(const char* text) : held_(std::string(text)) {}
  Value(std::string text) : held_(std::move(text)) {}
  Value(List list) : held_(std::move(list)) {}
  // NOLINTEND(google-explicit-constructor)

  bool is_null() const { return held_.index() == 0; }
  bool is_flag() const { return std::holds_alternative<bool>(held_); }
  bool is_number() const { return std::holds_alternative<double>(held_); }
  bool is_text() const { return std::holds_alternative<std::string>(held_); }
  bool is_list() const { return std::holds_alternative<List>(held_); }

  // These accessors throw for another type, so check the value against its Setting first.
  bool flag() const { return std::get<bool>(held_); }
  double number() const { return std::get<double>(held_); }
  int integer() const { return static_cast<int>(number()); }
  const std::string& text() const { return std::get<std::string>(held_); }
  const List& list() const { return std::get<List>(held_); }
  std::vector<std::string> texts() const;  // The items of a list of texts.

  // Formats the value for a message, truncated if it is long.
  std::string ToString() const;

  bool operator==(const Value& other) const;

 private:
  std::variant<std::monostate, bool, double, std::string, List> held_;
};

using Values = std::map<std::string, Value, std::less<>>;

// `base` with `changes` written over it.
Values Overlaid(Values base, const Values& changes);

}  // namespace blinktrack
