#include "device-backends/drivers/v4l2/emulator/emulated_driver.h"

#include "device-backends/drivers/v4l2/driver.h"
#include "device-backends/drivers/v4l2/emulator/emulator.h"

namespace blinktrack::v4l2 {

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context) {
  const auto emulator = std::make_shared<Emulator>(view);
  if (context.keys.at("emulated_display").flag()) emulator->FilmDisplay();
  return MakeDriver(EmulatedUvc(emulator), *context.wire);
}

}  // namespace blinktrack::v4l2
