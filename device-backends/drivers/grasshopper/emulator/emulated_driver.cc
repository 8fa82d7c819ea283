#include "device-backends/drivers/grasshopper/emulator/emulated_driver.h"

#include "device-backends/drivers/grasshopper/driver.h"
#include "device-backends/drivers/grasshopper/emulator/emulator.h"
#include "device-backends/drivers/grasshopper/type.h"

namespace blinktrack::grasshopper {

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context) {
  const std::string& bus = context.keys.at("bus").text();
  uint64_t& cameras_on_bus = *context.shared->Get<uint64_t>("emulated cameras on " + bus);
  const std::optional<uint64_t> guid = GuidIn(context.keys).value_or(std::nullopt);
  const Emulator::Unit unit = {.guid = guid.value_or(Emulator::Unit().guid + cameras_on_bus++),
                               .loss = context.keys.at("emulated_loss").number(),
                               .damage = context.keys.at("emulated_damage").number()};
  return MakeDriver(EmulatedFirewire(std::make_shared<Emulator>(view, unit),
                                     context.shared->Get<EmulatedFirewireBus>(bus)),
                    AllocatorOf(context), context);
}

}  // namespace blinktrack::grasshopper
