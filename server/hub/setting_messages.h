// Converts settings and their values to and from the API's protobuf messages and JSON.
#pragma once

#include <string>

#include "blinktrack/v1/settings.pb.h"
#include "device-backends/core/action.h"

namespace blinktrack {

google::protobuf::Struct ToMessage(const Values& values);
v1::Action ToMessage(const Action& action);
// One message for each row of the table, with its value if `values` has one.
google::protobuf::RepeatedPtrField<v1::Setting> ToMessages(const SettingsTable& table,
                                                           const Values& values);

absl::StatusOr<Values> ValuesOf(const google::protobuf::Struct& message);
absl::StatusOr<Values> ValuesOfJson(const std::string& json);
// Returns a JSON object on one line, sorted by name.
std::string JsonOf(const Values& values);

}  // namespace blinktrack
