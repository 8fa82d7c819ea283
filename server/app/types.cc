// `blinktrackd types`: prints the settings and actions of each device type.
#include <fmt/core.h>
#include <google/protobuf/util/json_util.h>

#include "blinktrack/v1/device_service.pb.h"
#include "server/app/commands.h"
#include "server/hub/setting_messages.h"

namespace blinktrack {

void PrintTypes(std::span<const DeviceType> types) {
  for (const DeviceType& type : types) {
    v1::GetSettingsResponse message;
    message.set_device(type.name);
    *message.mutable_settings() = ToMessages(type.settings, {});
    for (const Action& action : type.actions) *message.add_actions() = ToMessage(action);
    std::string line;
    std::ignore = google::protobuf::util::MessageToJsonString(message, &line);
    fmt::print("{}\n", line);
  }
}

}  // namespace blinktrack
