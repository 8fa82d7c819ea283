#include "server/hub/setting_messages.h"

#include <google/protobuf/util/json_util.h>

#include "device-backends/base/text.h"

namespace blinktrack {
namespace {

using ValueMessage = google::protobuf::Value;

// Protobuf's parser takes more than quadratic time to refuse deep nesting.
constexpr int kMaxJsonNesting = 64;

int NestingOf(std::string_view json) {
  int depth = 0;
  int deepest = 0;
  char quote = 0;  // The parser takes both kinds.
  for (size_t i = 0; i < json.size(); ++i) {
    const char letter = json[i];
    if (quote != 0) {
      if (letter == '\\') ++i;
      if (letter == quote) quote = 0;
      continue;
    }
    if (letter == '"' || letter == '\'') quote = letter;
    if (letter == '[' || letter == '{') deepest = std::max(deepest, ++depth);
    if (letter == ']' || letter == '}') --depth;
  }
  return deepest;
}

ValueMessage MessageOfValue(const Value& value) {
  ValueMessage message;
  if (value.is_null()) message.set_null_value(google::protobuf::NULL_VALUE);
  if (value.is_flag()) message.set_bool_value(value.flag());
  if (value.is_number()) message.set_number_value(value.number());
  if (value.is_text()) message.set_string_value(value.text());
  if (value.is_list()) {
    google::protobuf::ListValue& list = *message.mutable_list_value();
    for (const Value& item : value.list()) *list.add_values() = MessageOfValue(item);
  }
  return message;
}

absl::StatusOr<Value> ValueOfMessage(const ValueMessage& message) {
  if (message.has_bool_value()) return Value(message.bool_value());
  if (message.has_number_value()) return Value(message.number_value());
  if (message.has_string_value()) return Value(message.string_value());
  if (message.has_struct_value())
    return Invalid("a value is a number, a text, true, false or a list, not an object.");
  if (!message.has_list_value()) return Value();
  Value::List list;
  for (const ValueMessage& item : message.list_value().values()) {
    ASSIGN_OR_RETURN(list.emplace_back(), ValueOfMessage(item));
  }
  return Value(std::move(list));
}

v1::SettingType TypeMessage(SettingType type) {
  constexpr std::array kTypes = {v1::SETTING_TYPE_INTEGER,      v1::SETTING_TYPE_NUMBER,
                                 v1::SETTING_TYPE_BOOLEAN,      v1::SETTING_TYPE_CHOICE,
                                 v1::SETTING_TYPE_TEXT,         v1::SETTING_TYPE_TEXT_LIST,
                                 v1::SETTING_TYPE_INTEGER_LIST, v1::SETTING_TYPE_RECTANGLES};
  return kTypes.at(static_cast<size_t>(type));
}

}  // namespace

google::protobuf::Struct ToMessage(const Values& values) {
  google::protobuf::Struct message;
  for (const auto& [name, value] : values)
    (*message.mutable_fields())[name] = MessageOfValue(value);
  return message;
}

v1::Action ToMessage(const Action& action) {
  v1::Action message;
  message.set_name(action.name);
  message.set_help(action.help);
  *message.mutable_arguments() = ToMessages(action.arguments, {});
  return message;
}

google::protobuf::RepeatedPtrField<v1::Setting> ToMessages(const SettingsTable& table,
                                                           const Values& values) {
  google::protobuf::RepeatedPtrField<v1::Setting> messages;
  for (const Setting& row : table.rows) {
    v1::Setting& message = *messages.Add();
    message.set_name(row.name);
    message.set_type(TypeMessage(row.type));
    message.set_unit(row.unit);
    message.set_help(row.help);
    if (row.range.min < row.range.max) {
      message.mutable_range()->set_min(row.range.min);
      message.mutable_range()->set_max(row.range.max);
    }
    message.mutable_choices()->Add(row.choices.begin(), row.choices.end());
    *message.mutable_default_value() = MessageOfValue(row.initial);
    message.mutable_menu()->insert(row.menu.begin(), row.menu.end());
    if (!values.contains(row.name)) continue;
    *message.mutable_value() = MessageOfValue(values.at(row.name));
    if (row.automatic && values.at(row.name).is_null())
      *message.mutable_automatic_value() = MessageOfValue(row.automatic(values));
  }
  return messages;
}

absl::StatusOr<Values> ValuesOf(const google::protobuf::Struct& message) {
  Values values;
  for (const auto& [name, field] : message.fields()) {
    absl::StatusOr<Value> value = ValueOfMessage(field);
    RETURN_IF_ERROR(WithContext(Quoted(name), value.status()));
    values[name] = *std::move(value);
  }
  return values;
}

std::string JsonOf(const Values& values) {
  std::string json;
  for (const auto& [name, value] : values) {
    json += json.empty() ? "" : ", ";
    std::ignore = google::protobuf::util::MessageToJsonString(MessageOfValue(name), &json);
    json += ": ";
    std::ignore = google::protobuf::util::MessageToJsonString(MessageOfValue(value), &json);
  }
  return "{" + json + "}";
}

absl::StatusOr<Values> ValuesOfJson(const std::string& json) {
  if (NestingOf(json) > kMaxJsonNesting)
    return Invalid("the JSON is nested more than {} deep.", kMaxJsonNesting);
  google::protobuf::Struct message;
  if (!json.starts_with('{') || !google::protobuf::util::JsonStringToMessage(json, &message).ok()) {
    return Invalid(R"({} is not a JSON object, such as {{"threshold": 135}}.)", Quoted(json));
  }
  return ValuesOf(message);
}

}  // namespace blinktrack
