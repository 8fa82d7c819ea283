#include "device-backends/drivers/laser-sync/emulator/emulated_driver.h"

#include "device-backends/drivers/laser-sync/driver.h"
#include "device-backends/drivers/laser-sync/emulator/emulator.h"

namespace blinktrack::laser_sync {

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context) {
  const auto emulator = std::make_shared<Emulator>(view.wall->cable(), Now());
  return MakeDriver(EmulatedSerial(emulator), *context.wire, context.stop);
}

}  // namespace blinktrack::laser_sync
