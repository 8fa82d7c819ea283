// Settings and their values as the API's messages, and back.
#pragma once

#include <string>

#include "blinktrack/v1/settings.pb.h"
#include "device-backends/core/action.h"

namespace blinktrack {

google::protobuf::Struct ToMessage(const Values& values);
v1::Action ToMessage(const Action& action);
// Each row with its value, if `values` has one.
google::protobuf::RepeatedPtrField<v1::Setting> ToMessages(const SettingsTable& table,
                                                           const Values& values);

absl::StatusOr<Values> ValuesOf(const google::protobuf::Struct& message);
absl::StatusOr<Values> ValuesOfJson(const std::string& json);
// On one line, in the order of the names.
std::string JsonOf(const Values& values);

}  // namespace blinktrack
