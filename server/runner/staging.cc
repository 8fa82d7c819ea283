#include "server/runner/staging.h"

#include <algorithm>

#include "device-backends/scene/viewpoint.h"

namespace blinktrack {
namespace {

scene::WallScene WallBefore(const DeviceConfig& camera, const Config& config, Time start) {
  for (const WallConfig& wall : config.walls) {
    if (std::ranges::count(wall.cameras, camera.id) > 0) {
      return {wall.schedule.codes(), wall.schedule.phase(), start};
    }
  }
  // Blinking would make no sense to a camera that is not in step with it.
  return camera.type->kind == DeviceKind::kRunCamera ? scene::WallScene::SixPens(start)
                                                     : scene::WallScene({"1", "1"}, 0, start);
}

}  // namespace

std::vector<std::shared_ptr<const scene::Viewpoint>> StageEmulators(const Config& config,
                                                                    Time start) {
  std::vector<std::shared_ptr<const scene::Viewpoint>> viewpoints;
  for (const DeviceConfig& device : config.devices) {
    auto& viewpoint = viewpoints.emplace_back();
    if (!device.emulated) continue;
    viewpoint = std::make_shared<scene::Viewpoint>(scene::Viewpoint{
        .wall = std::make_shared<scene::WallScene>(WallBefore(device, config, start)),
        .head = {.start = start}});
  }
  return viewpoints;
}

}  // namespace blinktrack
