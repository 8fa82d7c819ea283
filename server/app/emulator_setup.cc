#include "server/app/emulator_setup.h"

#include "device-backends/emulator_types.h"
#include "server/pipelines/wall/wall_type.h"

namespace blinktrack {
namespace {

using SceneViews = std::map<std::string, scene::SceneView>;  // By device.

void AddWallViews(const StageConfig& wall, Time wall_start, Time start, SceneViews& views) {
  const WallOptions* options = WallOptionsOf(wall);
  if (options == nullptr) return;
  const Schedule& schedule = options->schedule;
  const auto commands = std::make_shared<scene::SceneCommands>();
  const auto scene =
      std::make_shared<scene::WallScene>(schedule.codes(), schedule.phase(), wall_start, commands);
  if (!wall.controller.empty()) views.emplace(wall.controller, scene::SceneView{.wall = scene});
  const int count = static_cast<int>(wall.cameras.size());
  for (int index = 0; index < count; ++index) {
    scene::SceneView view = {
        .wall = scene, .head = {.start = start}, .commands = commands, .mounting = {index, count}};
    if (!schedule.colours().empty()) view.pen_colours = schedule.colours();
    views.emplace(wall.cameras[index], std::move(view));
  }
}

// For a device that is on no wall. Only a camera that is in step with the pens sees them blink.
scene::SceneView OwnViewFor(const DeviceType& type, Time start) {
  return {.wall = std::make_shared<scene::WallScene>(type.Has(Capability::kRuns)
                                                         ? scene::WallScene::SixPens(start)
                                                         : scene::WallScene({"1", "1"}, 0, start)),
          .head = {.start = start}};
}

}  // namespace

absl::Status SetUpEmulators(Config& config) {
  const Time start = Now();
  // Servers that share a wall must simulate the same scene, so theirs starts at the Unix epoch.
  const bool shared = !config.foreign_stages.empty() || !RemoteCamerasOf(config).empty();
  SceneViews views;
  for (const auto* stages : {&config.stages, &config.foreign_stages}) {
    for (const StageConfig& stage : *stages)
      AddWallViews(stage, shared ? Time() : start, start, views);
  }
  for (DeviceConfig& device : config.devices) {
    if (!device.emulated) continue;
    const auto emulator = EmulatorTypes().find(device.type.name);
    if (emulator == EmulatorTypes().end())
      return Invalid("{}: a {} has no emulator. Remove the key emulated.", device.id,
                     device.type.name);
    const scene::SceneView& view =
        views.emplace(device.id, OwnViewFor(device.type, start)).first->second;
    device.type.make_driver = std::bind_front(emulator->second, view);
    device.scene_control = view.commands;
  }
  return absl::OkStatus();
}

}  // namespace blinktrack
