#include "server/room/room.h"

#include <algorithm>

namespace blinktrack {

Room::Room(const Config& config, Listener& listener) : listener_(listener) {
  for (const WallConfig& wall : config.walls) walls_.emplace_back(wall, listener);
  for (const DeviceConfig& device : config.devices) {
    Device& added = devices_.emplace_back(device, listener);
    for (size_t wall = 0; wall < walls_.size(); ++wall) {
      if (config.walls[wall].sync == device.id) {
        added.controlled = &walls_[wall];
        walls_[wall].controller = devices_.size() - 1;
      }
      const std::vector<std::string>& cameras = config.walls[wall].cameras;
      if (const auto place = std::ranges::find(cameras, device.id); place != cameras.end()) {
        added.walls.emplace_back(&walls_[wall], place - cameras.begin());
      }
    }
  }
}

void Room::Device::Publish(const Sample& sample) {
  // Pointers are what people wait for, so they go first.
  if (const auto* frame = std::get_if<BlobFrame>(&sample)) {
    for (const auto& [wall, place] : walls) wall->Show(place, *frame, listener);
  }
  if (const auto* readings = std::get_if<Readings>(&sample);
      readings != nullptr && controlled != nullptr) {
    const std::scoped_lock lock(controlled->mutex);
    controlled->pipeline->OnSyncCount(*readings->sync);
    controlled->Report(listener);
  }
  listener.Publish(sample);
}

void Room::ShowRemote(const BlobFrame& frame) {
  for (Wall& wall : walls_) {
    const std::vector<std::string>& cameras = wall.config.cameras;
    if (const auto place = std::ranges::find(cameras, frame.header.source); place != cameras.end())
      wall.Show(place - cameras.begin(), frame, listener_);
  }
}

void Room::Wall::Show(size_t camera, const BlobFrame& frame, Listener& listener) {
  const std::scoped_lock lock(mutex);
  pipeline->Advance(frame.header.receive_time);
  pipeline->OnBlobs(camera, frame);
  Report(listener);
}

void Room::Wall::Restart(SampleSink& sink) {
  const std::scoped_lock lock(mutex);
  pipeline = std::make_unique<WallPipeline>(config.id, config.schedule, config.cameras, sink,
                                            config.stroke_gap);
  pipeline->Calibrate(config.calibration);
  if (!config.sync.empty()) pipeline->FollowController();
}

void Room::Restart() {
  for (Device& device : devices_) device.chain.Restart();
  for (Wall& wall : walls_) wall.Restart(listener_);
}

std::optional<WallPipeline::WallCheckpoint> Room::StandingOfWall(size_t index) const {
  const std::scoped_lock lock(walls_.at(index).mutex);
  return walls_[index].pipeline->checkpoint();
}

void Room::ResumeWall(const std::string& id, const WallPipeline::WallCheckpoint& checkpoint) {
  for (Wall& wall : walls_) {
    const std::scoped_lock lock(wall.mutex);
    if (wall.config.id == id) wall.pipeline->Resume(checkpoint);
  }
}

void Room::Wall::Report(Listener& listener) {
  if (const std::optional<Time> due = pipeline->deadline()) listener.OnDeadline(*due);
  if (const std::optional<Values> request = pipeline->TakeRequest())
    listener.OnRequest(controller, *request);
  if (pipeline->warning() == warning) return;
  warning = pipeline->warning();
  listener.OnWarning(config.id, warning);
}

Room::WallStatus Room::StatusOfWall(size_t index) const {
  const Wall& wall = walls_.at(index);
  const std::scoped_lock lock(wall.mutex);
  return {std::string(wall.pipeline->warning()), wall.pipeline->phase_state(),
          wall.pipeline->phase()};
}

std::vector<Topic> Room::topics() const {
  std::vector<Topic> topics;
  topics.reserve(walls_.size());
  for (const Wall& wall : walls_) topics.push_back({wall.config.id, SampleKind::kPointers});
  for (const Device& device : devices_) {
    std::ranges::move(device.chain.topics(), std::back_inserter(topics));
  }
  return topics;
}

void Room::Recenter(std::string_view source, bool reset) {
  for (Device& device : devices_) device.chain.Recenter(source, reset);
}

void Room::Calibrate(const std::string& id, const Calibration& calibration) {
  for (Device& device : devices_) {
    if (device.id == id) device.chain.Calibrate(calibration);
  }
  for (Wall& wall : walls_) {
    const std::scoped_lock lock(wall.mutex);
    if (wall.config.id == id) wall.pipeline->Calibrate(calibration);
  }
}

std::optional<Time> Room::deadline() const {
  std::optional<Time> earliest;
  for (const Wall& wall : walls_) {
    const std::scoped_lock lock(wall.mutex);
    if (const std::optional<Time> due = wall.pipeline->deadline()) {
      earliest = std::min(*due, earliest.value_or(*due));
    }
  }
  return earliest;
}

void Room::Advance(Time now) {
  for (Wall& wall : walls_) {
    const std::scoped_lock lock(wall.mutex);
    wall.pipeline->Advance(now);
  }
}

void Room::Finish(Time now) {
  for (Device& device : devices_) device.chain.Finish();
  for (Wall& wall : walls_) {
    const std::scoped_lock lock(wall.mutex);
    wall.pipeline->Finish(now);
  }
}

}  // namespace blinktrack
