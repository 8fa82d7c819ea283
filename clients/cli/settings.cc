// `blinktrack get`, `set` and `run`: a device's settings and actions.

#include <fmt/format.h>
#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <map>
#include <span>

#include "clients/cli/commands.h"
#include "clients/cli/output.h"

namespace blinktrack::cli {
namespace {

using google::protobuf::Struct;
using SettingList = google::protobuf::RepeatedPtrField<v1::Setting>;

std::string TextOf(const google::protobuf::Value& value) {
  if (value.has_null_value()) return "unset";
  return value.has_string_value() ? value.string_value() : JsonOf(value);
}

std::string RangeOf(const v1::Setting& setting) {
  switch (setting.type()) {
    case v1::SETTING_TYPE_BOOLEAN:
      return "true, false";
    case v1::SETTING_TYPE_CHOICE:
      return fmt::to_string(fmt::join(setting.choices(), ", "));
    case v1::SETTING_TYPE_INTEGER_LIST:
      return fmt::format("[{}..{}, ...]", setting.range().min(), setting.range().max());
    case v1::SETTING_TYPE_RECTANGLES:
      return "[[left,top,right,bottom]]";
    default:
      if (!setting.has_range()) return "text";
      return fmt::format("{}..{} {}", setting.range().min(), setting.range().max(), setting.unit());
  }
}

// Protobuf's parser takes very long over deep nesting. No setting has more than two levels.
bool IsTooDeep(const std::string& json) {
  constexpr int kMaxNesting = 64;
  int depth = 0;
  return std::ranges::any_of(json, [&](char letter) {
    if (letter == ']' || letter == '}') --depth;
    return (letter == '[' || letter == '{') && ++depth > kMaxNesting;
  });
}

// A word is text for a setting that takes text, and otherwise JSON if it can be. The server says
// what is wrong with the rest.
google::protobuf::Value ParseValue(const std::string& word, const v1::Setting* setting) {
  const v1::SettingType type = setting != nullptr ? setting->type() : v1::SETTING_TYPE_UNSPECIFIED;
  const bool textual = type == v1::SETTING_TYPE_TEXT || type == v1::SETTING_TYPE_CHOICE;
  google::protobuf::Value value;
  char* end = nullptr;
  const double number = std::strtod(word.c_str(), &end);
  if (word == "default") {
    value.set_null_value(google::protobuf::NULL_VALUE);
  } else if (type == v1::SETTING_TYPE_BOOLEAN && (word == "on" || word == "off")) {
    value.set_bool_value(word == "on");
  } else if (!textual && !word.empty() && *end == '\0') {
    value.set_number_value(number);
  } else if (textual || IsTooDeep(word) ||
             !google::protobuf::util::JsonStringToMessage(word, &value).ok() || word.empty()) {
    value.set_string_value(word);
  }
  return value;
}

// Takes NAME=VALUE and NAME VALUE alike.
grpc::Status ParseValues(std::span<const std::string> words, const SettingList& settings,
                         Struct& values) {
  for (auto word = words.begin(); word != words.end(); ++word) {
    const size_t equals = word->find('=');
    const std::string name = word->substr(0, equals);
    if (equals == std::string::npos && ++word == words.end()) {
      return {grpc::INVALID_ARGUMENT, fmt::format("{0} has no value. Write {0}=VALUE.", name)};
    }
    const auto setting = std::ranges::find(settings, name, &v1::Setting::name);
    (*values.mutable_fields())[name] =
        ParseValue(equals == std::string::npos ? *word : word->substr(equals + 1),
                   setting == settings.end() ? nullptr : &*setting);
  }
  return grpc::Status::OK;
}

void PrintValues(const Struct& values) {
  const std::map<std::string, google::protobuf::Value> sorted(values.fields().begin(),
                                                              values.fields().end());
  for (const auto& [name, value] : sorted) PrintLine(Printable(name + " = " + TextOf(value)));
}

grpc::Status Describe(const Invocation& call, v1::GetSettingsResponse& device) {
  v1::GetSettingsRequest request;
  request.set_device(call.device);
  return call.client.Call(&Client::Devices::GetSettings, request, device);
}

void PrintControls(const v1::GetSettingsResponse& device) {
  std::vector<std::vector<std::string>> rows = {{"SETTING", "VALUE", "RANGE", ""}};
  for (const v1::Setting& setting : device.settings()) {
    rows.push_back({setting.name(), TextOf(setting.value()), RangeOf(setting),
                    (setting.overridden() ? "(changed) " : "") + setting.help()});
  }
  if (!device.actions().empty()) rows.insert(rows.end(), {{}, {"ACTION", "DEFAULT", "RANGE"}});
  for (const v1::Action& action : device.actions()) {
    rows.push_back({action.name(), "", "", action.help()});
    for (const v1::Setting& each : action.arguments()) {
      rows.push_back(
          {"  " + each.name(), TextOf(each.default_value()), RangeOf(each), each.help()});
    }
  }
  PrintTable(rows);
}

}  // namespace

grpc::Status GetSettings(const Invocation& call) {
  v1::GetSettingsResponse device;
  if (grpc::Status status = Describe(call, device); !status.ok()) return status;
  if (call.name.empty()) {
    call.json ? void(PrintLine(JsonOf(device))) : PrintControls(device);
    return grpc::Status::OK;
  }
  const auto setting = std::ranges::find(device.settings(), call.name, &v1::Setting::name);
  if (setting == device.settings().end()) {
    return {grpc::NOT_FOUND,
            fmt::format("{0} has no setting \"{1}\". `blinktrack get {0}` lists them.",
                        device.device(), call.name)};
  }
  PrintLine(call.json ? JsonOf(*setting) : Printable(TextOf(setting->value())));
  return grpc::Status::OK;
}

grpc::Status SetSettings(const Invocation& call, bool reset) {
  v1::GetSettingsResponse device;
  v1::UpdateSettingsRequest request;
  v1::UpdateSettingsResponse response;
  request.set_device(call.device);
  request.set_reset(reset);
  grpc::Status status = Describe(call, device);
  if (status.ok()) {
    status = ParseValues(call.words, device.settings(), *request.mutable_values());
  }
  if (status.ok()) status = call.client.Call(&Client::Devices::UpdateSettings, request, response);
  if (!status.ok()) return status;
  call.json ? void(PrintLine(JsonOf(response))) : PrintValues(response.values());
  if (!response.unsaved_reason().empty())
    fmt::print(stderr, "This will not outlast a restart: {}\n",
               Printable(response.unsaved_reason()));
  if (response.pending()) {
    fmt::print(stderr, "{} is not connected, and gets this when it is.\n",
               Printable(device.device()));
  }
  return status;
}

grpc::Status RunAction(const Invocation& call) {
  v1::GetSettingsResponse device;
  if (grpc::Status status = Describe(call, device); !status.ok()) return status;
  v1::RunActionRequest request;
  request.add_devices(device.device());
  request.set_action(call.name);
  const auto action = std::ranges::find(device.actions(), request.action(), &v1::Action::name);
  grpc::Status status = ParseValues(
      call.words, action == device.actions().end() ? SettingList() : action->arguments(),
      *request.mutable_arguments());
  if (!status.ok()) return status;

  status = call.client.Stream(&Client::Devices::RunAction, request, [&](const auto& response) {
    if (call.json) return PrintLine(JsonOf(response));
    ShowProgress(response);
    if (response.has_result()) PrintValues(response.result());
    return true;
  });
  ShowStatus("");
  return status;
}

}  // namespace blinktrack::cli
