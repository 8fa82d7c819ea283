#include "device-backends/drivers/laser-sync/type.h"

#include "device-backends/drivers/laser-sync/decoder.h"
#include "device-backends/drivers/laser-sync/driver.h"
#include "device-backends/drivers/laser-sync/settings.h"
#include "device-backends/transport/discovery.h"
#include "device-backends/transport/serial_line.h"

namespace blinktrack::laser_sync {

DeviceType Type() {
  return {.name = "laser-sync",
          .capabilities = {Capability::kSyncCount},
          .channels = {Channel::kSerial},
          .keys = {{PortKey()}},
          .settings = Settings(),
          .make_decoder = MakeDecoder,
          .make_driver =
              [](const DriverContext& context) {
                return MakeDriver(PortIn(context.keys), *context.wire, context.stop);
              },
          .discover = DiscoverSerialPorts};
}

}  // namespace blinktrack::laser_sync
