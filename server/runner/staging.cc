#include "server/runner/staging.h"

#include <algorithm>

#include "device-backends/scene/viewpoint.h"

namespace blinktrack {
namespace {

scene::WallScene WallBefore(const std::string& camera, const Config& config, Time start) {
  for (const WallConfig& wall : config.walls) {
    if (std::ranges::count(wall.cameras, camera) > 0) {
      return {wall.schedule.codes(), wall.schedule.phase(), start};
    }
  }
  return scene::WallScene::SixPens(start);
}

}  // namespace

std::vector<std::shared_ptr<const scene::Viewpoint>> StageEmulators(const Config& config,
                                                                    Time start) {
  std::vector<std::shared_ptr<const scene::Viewpoint>> viewpoints;
  for (const DeviceConfig& device : config.devices) {
    auto& viewpoint = viewpoints.emplace_back();
    if (!device.emulated) continue;
    viewpoint = std::make_shared<scene::Viewpoint>(scene::Viewpoint{
        .wall = std::make_shared<scene::WallScene>(WallBefore(device.id, config, start)),
        .head = {.start = start}});
  }
  return viewpoints;
}

}  // namespace blinktrack
