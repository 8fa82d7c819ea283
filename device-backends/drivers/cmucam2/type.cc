#include "device-backends/drivers/cmucam2/type.h"

#include "device-backends/drivers/cmucam2/actions.h"
#include "device-backends/drivers/cmucam2/decoder.h"
#include "device-backends/drivers/cmucam2/driver.h"
#include "device-backends/drivers/cmucam2/settings.h"
#include "device-backends/transport/discovery.h"
#include "device-backends/transport/serial_line.h"

namespace blinktrack::cmucam2 {
namespace {

std::unique_ptr<Driver> DriverFor(const DriverContext& context) {
  return MakeDriver(PortIn(context.keys), *context.wire, context.stop);
}

}  // namespace

DeviceType Type() {
  return {.name = "cmucam2",
          .capabilities = {Capability::kSpots},
          .channels = {Channel::kSerial},
          .keys = {{PortKey()}},
          .settings = Settings(),
          .actions = Actions(),
          .make_decoder = MakeDecoder,
          .make_driver = DriverFor,
          .discover = DiscoverSerialPorts};
}

}  // namespace blinktrack::cmucam2
