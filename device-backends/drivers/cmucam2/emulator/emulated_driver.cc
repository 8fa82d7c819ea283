#include "device-backends/drivers/cmucam2/emulator/emulated_driver.h"

#include "device-backends/drivers/cmucam2/driver.h"
#include "device-backends/drivers/cmucam2/emulator/emulator.h"

namespace blinktrack::cmucam2 {

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context) {
  const auto emulator = std::make_shared<Emulator>(RedBall(view), Emulator::Unit());
  return MakeDriver(EmulatedSerial(emulator), *context.wire, context.stop);
}

}  // namespace blinktrack::cmucam2
