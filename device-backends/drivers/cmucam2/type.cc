#include "device-backends/drivers/cmucam2/type.h"

#include "device-backends/drivers/cmucam2/actions.h"
#include "device-backends/drivers/cmucam2/decoder.h"
#include "device-backends/drivers/cmucam2/driver.h"
#include "device-backends/drivers/cmucam2/emulator/emulator.h"
#include "device-backends/drivers/cmucam2/settings.h"

namespace blinktrack::cmucam2 {
namespace {

std::unique_ptr<Driver> DriverFor(const DriverContext& context) {
  return MakeDriver(context.emulated ? EmulatedSerial(std::make_shared<Emulator>(
                                           RedBall(*context.emulated), Emulator::Unit()))
                                     : PortIn(context.keys),
                    *context.wire, context.stop);
}

}  // namespace

DeviceType Type() {
  return {.name = "cmucam2",
          .kind = DeviceKind::kSpotCamera,
          .channels = {Channel::kSerial},
          .keys = {{PortKey()}},
          .settings = Settings(),
          .actions = Actions(),
          .make_decoder = MakeDecoder,
          .make_driver = DriverFor};
}

}  // namespace blinktrack::cmucam2
