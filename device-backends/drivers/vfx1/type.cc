#include "device-backends/drivers/vfx1/type.h"

#include "device-backends/core/tilt_settings.h"
#include "device-backends/drivers/vfx1/decoder.h"
#include "device-backends/drivers/vfx1/driver.h"
#include "device-backends/drivers/vfx1/settings.h"
#include "device-backends/transport/discovery.h"
#include "device-backends/transport/serial_line.h"

namespace blinktrack::vfx1 {
namespace {

std::unique_ptr<Driver> DriverFor(const DriverContext& context) {
  return MakeDriver(PortIn(context.keys), *context.wire, context.stop);
}

}  // namespace

DeviceType Type() {
  SettingsTable keys = {TiltCalibrationKeys()};
  keys.rows.insert(keys.rows.begin(), PortKey());
  return {.name = "vfx1",
          .capabilities = {Capability::kTilt},
          .parts = {"puck"},
          .channels = {Channel::kSerial},
          .keys = keys,
          .settings = Settings(),
          .actions = Actions(),
          .make_decoder = MakeDecoder,
          .make_driver = DriverFor,
          .discover = DiscoverSerialPorts};
}

}  // namespace blinktrack::vfx1
