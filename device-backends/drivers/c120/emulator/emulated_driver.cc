#include "device-backends/drivers/c120/emulator/emulated_driver.h"

#include "device-backends/drivers/c120/driver.h"
#include "device-backends/drivers/c120/emulator/emulator.h"
#include "device-backends/drivers/c120/type.h"

namespace blinktrack::c120 {

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context) {
  const Selector selector = SelectorIn(context.keys);
  Emulator::Unit unit;
  unit.serial = selector.serial.value_or(unit.serial + view.mounting.index);
  auto bus = EmulatedUsbBus(
      {{selector.port.value_or("emulated"), std::make_shared<Emulator>(view, unit)}});
  return MakeDriver(std::move(bus), selector, *context.wire);
}

}  // namespace blinktrack::c120
