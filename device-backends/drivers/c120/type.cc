#include "device-backends/drivers/c120/type.h"

#include "device-backends/drivers/c120/decoder.h"
#include "device-backends/drivers/c120/driver.h"
#include "device-backends/drivers/c120/protocol.h"
#include "device-backends/drivers/c120/settings.h"
#include "device-backends/transport/discovery.h"

namespace blinktrack::c120 {
namespace {

SettingsTable Keys() {
  return {{{.name = "serial",
            .range = {0, 65535},
            .help = "The camera's serial number.",
            .identifies = true},
           {.name = "port",
            .type = SettingType::kText,
            .help = R"(The USB port that the camera is plugged into, such as "1-4.2".)",
            .identifies = true,
            .is_label = true}}};
}

std::unique_ptr<Driver> DriverFor(const DriverContext& context) {
  return MakeDriver(SystemUsbBus(), SelectorIn(context.keys), *context.wire);
}

absl::StatusOr<std::vector<FoundDevice>> Discover(bool /*network*/) {
  std::vector<FoundDevice> found;
  // Reading its serial number would need a command, so a camera is listed by its port.
  for (const AttachedDevice& camera : AttachedUsbDevices(kUsbId))
    found.push_back(camera.Found({{"port", camera.usb_port}}));
  return found;
}

}  // namespace

Selector SelectorIn(const Values& keys) {
  Selector selector;
  if (const Value& serial = keys.at("serial"); !serial.is_null())
    selector.serial = serial.integer();
  if (const Value& port = keys.at("port"); !port.is_null()) selector.port = port.text();
  return selector;
}

DeviceType Type() {
  return {.name = "c120",
          .capabilities = {Capability::kRuns},
          .channels = {Channel::kData, Channel::kReply},
          .keys = Keys(),
          .settings = Settings(),
          .actions = Actions(),
          .make_decoder = MakeDecoder,
          .make_driver = DriverFor,
          .discover = Discover};
}

}  // namespace blinktrack::c120
