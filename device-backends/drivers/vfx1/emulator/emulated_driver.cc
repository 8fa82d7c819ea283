#include "device-backends/drivers/vfx1/emulator/emulated_driver.h"

#include "device-backends/drivers/vfx1/driver.h"
#include "device-backends/drivers/vfx1/emulator/emulator.h"

namespace blinktrack::vfx1 {

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context) {
  const auto emulator = std::make_shared<Emulator>(view, Emulator::Unit());
  return MakeDriver(EmulatedSerial(emulator), *context.wire, context.stop);
}

}  // namespace blinktrack::vfx1
