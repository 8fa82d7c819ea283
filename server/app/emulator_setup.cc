#include "server/app/emulator_setup.h"

#include <algorithm>
#include "device-backends/simulation/scene_view.h"
#include "server/config/cluster_section.h"

namespace blinktrack {

std::vector<std::shared_ptr<const scene::SceneView>> StageEmulators(const Config& config,
                                                                    Time start) {
  std::map<std::string, scene::SceneView> before_walls;
  std::vector<WallConfig> walls = config.walls;
  walls.insert(walls.end(), config.foreign_walls.begin(), config.foreign_walls.end());
  // Servers that share a wall must show their emulators one scene, so it starts when their clocks
  // do.
  const bool shared = !config.foreign_walls.empty() || !RemoteCamerasOf(config).empty();
  for (const WallConfig& wall : walls) {
    const auto cues = std::make_shared<scene::Cues>();
    const auto scene = std::make_shared<scene::WallScene>(
        wall.schedule.codes(), wall.schedule.phase(), shared ? Time() : start, cues);
    if (!wall.sync.empty()) before_walls.emplace(wall.sync, scene::SceneView{.wall = scene});
    const int count = static_cast<int>(wall.cameras.size());
    for (int place = 0; place < count; ++place) {
      scene::SceneView view = {
          .wall = scene, .head = {.start = start}, .cues = cues, .mounting = {place, count}};
      if (!wall.schedule.colours().empty()) view.pen_colours = wall.schedule.colours();
      before_walls.emplace(wall.cameras[place], std::move(view));
    }
  }
  std::vector<std::shared_ptr<const scene::SceneView>> viewpoints;
  for (const DeviceConfig& device : config.devices) {
    // Blinking would make no sense to a camera that is not in step with it.
    const scene::WallScene own = device.type->kind == DeviceKind::kRunCamera
                                     ? scene::WallScene::SixPens(start)
                                     : scene::WallScene({"1", "1"}, 0, start);
    const auto staged =
        before_walls
            .emplace(device.id, scene::SceneView{.wall = std::make_shared<scene::WallScene>(own),
                                                 .head = {.start = start}})
            .first;
    viewpoints.push_back(device.emulated ? std::make_shared<scene::SceneView>(staged->second)
                                         : nullptr);
  }
  return viewpoints;
}

}  // namespace blinktrack
