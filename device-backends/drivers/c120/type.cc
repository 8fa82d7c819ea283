#include "device-backends/drivers/c120/type.h"

#include "device-backends/drivers/c120/decoder.h"
#include "device-backends/drivers/c120/driver.h"
#include "device-backends/drivers/c120/emulator/emulator.h"
#include "device-backends/drivers/c120/settings.h"

namespace blinktrack::c120 {
namespace {

SettingsTable Keys() {
  return {{{.name = "serial", .range = {0, 65535}, .help = "The camera's serial number."},
           {.name = "port",
            .type = SettingType::kText,
            .help = R"(The USB port that the camera is plugged into, such as "1-4.2".)"}}};
}

std::unique_ptr<Driver> DriverFor(const DriverContext& context) {
  Selector selector;
  if (const Value& serial = context.keys.at("serial"); !serial.is_null()) {
    selector.serial = serial.integer();
  }
  if (const Value& port = context.keys.at("port"); !port.is_null()) selector.port = port.text();
  if (!context.emulated) return MakeDriver(SystemUsbBus(), selector, *context.wire);

  Emulator::Unit unit;
  unit.serial = selector.serial.value_or(unit.serial + context.emulated->mounting.index);
  auto bus = EmulatedUsbBus(
      {{selector.port.value_or("emulated"), std::make_shared<Emulator>(*context.emulated, unit)}});
  return MakeDriver(std::move(bus), selector, *context.wire);
}

}  // namespace

DeviceType Type() {
  return {.name = "c120",
          .kind = DeviceKind::kRunCamera,
          .channels = {Channel::kData, Channel::kReply},
          .keys = Keys(),
          .settings = Settings(),
          .actions = Actions(),
          .make_decoder = MakeDecoder,
          .make_driver = DriverFor};
}

}  // namespace blinktrack::c120
