#include "server/app/emulator_setup.h"

#include <fmt/ranges.h>
#include "device-backends/emulator_types.h"
#include "server/app/emulated_bodies.h"
#include "server/pipelines/wall/wall_type.h"

namespace blinktrack {
namespace {

struct NamedView {
  std::string name;  // Differs whenever the view does.
  scene::SceneView view;
};

using SceneViews = std::map<std::string, NamedView>;  // By device.

void AddWallViews(const StageConfig& wall, Time wall_start, Time start, SharedObjects& scenes,
                  SceneViews& views) {
  const WallOptions* options = WallOptionsOf(wall);
  if (options == nullptr) return;
  const Schedule& schedule = options->schedule;
  const std::string name =
      fmt::format("{} {} {} {} {}", wall.id, fmt::join(schedule.codes(), ","), schedule.phase(),
                  schedule.slot().count(), wall_start == Time());
  scene::SceneView& whole = *scenes.Get<scene::SceneView>(name);
  if (!whole.wall) {
    auto made = std::make_shared<scene::WallScene>(schedule.codes(), schedule.phase(), wall_start,
                                                   whole.commands);
    if (schedule.free_running())
      made->RunFree(scene::WallScene::Repeating(schedule.codes(), schedule.slot()));
    whole.wall = std::move(made);
    whole.head.start = start;
  }
  if (!wall.controller.empty())
    views.emplace(wall.controller, NamedView{name, {.wall = whole.wall}});
  const int count = static_cast<int>(wall.cameras.size());
  for (int index = 0; index < count; ++index) {
    NamedView own = {fmt::format("{} {}/{}", name, index, count), whole};
    own.view.mounting = {index, count};
    if (!schedule.colours().empty()) own.view.pen_colours = schedule.colours();
    for (const LaserColour colour : schedule.colours())
      own.name += kLaserColourNames.at(static_cast<size_t>(colour));
    views.emplace(wall.cameras[index], std::move(own));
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
  SharedObjects scenes;
  return SetUpEmulators(config, scenes);
}

absl::Status SetUpEmulators(Config& config, SharedObjects& scenes) {
  const Time start = Now();
  // Servers that share a wall must simulate the same scene, so theirs starts at the Unix epoch.
  const bool shared = !config.foreign_stages.empty() || !RemoteCamerasOf(config).empty();
  SceneViews views;
  for (const auto* stages : {&config.stages, &config.foreign_stages}) {
    for (const StageConfig& stage : *stages)
      AddWallViews(stage, shared ? Time() : start, start, scenes, views);
  }
  // A camera that is on a wall too goes on seeing that.
  for (const auto& [camera, room] : RoomViewsOf(config, scenes)) {
    views.emplace(camera, NamedView{room.name,
                                    {.wall = std::make_shared<scene::WallScene>(
                                         std::vector<std::string>{"1"}, 0, start),
                                     .commands = room.view.bodies[0].commands,
                                     .room = room.view}});
  }
  for (DeviceConfig& device : config.devices) {
    if (!device.emulated) continue;
    const auto emulator = EmulatorTypes().find(device.type.name);
    if (emulator == EmulatorTypes().end())
      return Invalid("{}: a {} has no emulator. Remove the key emulated.", device.id,
                     device.type.name);
    scene::SceneView& own = *scenes.Get<scene::SceneView>(device.type.name + "\n" + device.id);
    if (!own.wall) own = OwnViewFor(device.type, start);
    const auto& [name, view] = views.emplace(device.id, NamedView{"", own}).first->second;
    device.scene = name;
    device.type.make_driver = std::bind_front(emulator->second, view);
    device.scene_control = view.commands;
  }
  return absl::OkStatus();
}

}  // namespace blinktrack
