#include "server/room/room.h"

#include <algorithm>

namespace blinktrack {

Room::Room(const Config& config, Listener& listener) {
  for (const DeviceConfig& device : config.devices) devices_.emplace_back(device, listener);
  for (const StageConfig& stage : config.stages) {
    const auto controller = std::ranges::find(devices_, stage.controller, &Device::id);
    StageHost& host = stages_.emplace_back(stage, listener, controller - devices_.begin());
    for (size_t input = 0; input < stage.inputs.size(); ++input) {
      const auto device = std::ranges::find(devices_, stage.inputs[input].source, &Device::id);
      (device != devices_.end() ? device->routes : remote_routes_)
          .push_back({stage.inputs[input], &host, input});
    }
  }
}

void Room::Dispatch(std::span<const Route> routes, const Sample& sample) {
  for (const auto& [topic, host, input] : routes) {
    if (topic.kind == KindOf(sample) && topic.source == HeaderOf(sample).source)
      host->OnInput(input, sample);
  }
}

void Room::Device::Publish(const Sample& sample) {
  // The stages go first, because latency matters most for their samples.
  Dispatch(routes, sample);
  listener.Publish(sample);
}

void Room::OnRemoteSample(const Sample& sample) { Dispatch(remote_routes_, sample); }

Room::StageHost::StageHost(StageConfig stage_config, Listener& room_listener,
                           size_t controller_index)
    : config(std::move(stage_config)), listener(room_listener), controller(controller_index) {
  Restart();
  topics = stage->topics();
  RefreshStatus();
}

void Room::StageHost::Restart() {
  const std::scoped_lock lock(mutex, status_mutex);
  stage = config.type->make(config, listener);
  stage->Calibrate(config.calibration);
}

void Room::StageHost::OnInput(size_t input, const Sample& sample) {
  const std::scoped_lock lock(mutex);
  stage->OnInput(input, sample);
  if (const std::optional<Time> due = stage->deadline()) listener.OnDeadline(*due);
  if (const std::optional<Values> request = stage->TakeRequest())
    listener.OnRequest(controller, *request);
  const bool warning_changed = stage->warning() != reported_warning;
  if (warning_changed || status_wanted) RefreshStatus();
  if (warning_changed) listener.OnWarning(config.id, reported_warning = stage->warning());
}

void Room::StageHost::RefreshStatus() {
  status_wanted = false;
  const std::scoped_lock lock(status_mutex);
  status = {std::string(stage->warning()), stage->details()};
}

Room::StageStatus Room::StatusOfStage(size_t index) {
  StageHost& host = stages_.at(index);
  host.status_wanted = true;
  if (const std::unique_lock idle(host.mutex, std::try_to_lock); idle) host.RefreshStatus();
  const std::scoped_lock lock(host.status_mutex);
  return host.status;
}

void Room::Recenter(std::string_view source, bool reset) {
  for (Device& device : devices_) device.chain.Recenter(source, reset);
  for (StageHost& host : stages_) {
    const std::scoped_lock lock(host.status_mutex);
    host.stage->Recenter(source, reset);
  }
}

std::vector<Topic> Room::topics() const {
  std::vector<Topic> topics;
  for (const StageHost& host : stages_) std::ranges::copy(host.topics, std::back_inserter(topics));
  for (const Device& device : devices_)
    std::ranges::copy(device.chain.topics(), std::back_inserter(topics));
  return topics;
}

void Room::Calibrate(const std::string& id, const Calibration& calibration) {
  for (Device& device : devices_) {
    if (device.id == id) device.chain.Calibrate(calibration);
  }
  for (StageHost& host : stages_) {
    const std::scoped_lock lock(host.mutex);
    if (host.config.id == id) host.stage->Calibrate(calibration);
  }
}

Values Room::CheckpointOfStage(size_t index) const {
  const std::scoped_lock lock(stages_.at(index).mutex);
  return stages_[index].stage->checkpoint();
}

absl::Status Room::Resume(const std::string& stage, const Values& checkpoint) {
  for (StageHost& host : stages_) {
    const std::scoped_lock lock(host.mutex);
    if (host.config.id == stage) return host.stage->Resume(checkpoint);
  }
  return absl::OkStatus();
}

void Room::Restart() {
  for (Device& device : devices_) device.chain.Restart();
  for (StageHost& host : stages_) host.Restart();
}

std::optional<Time> Room::deadline() const {
  std::optional<Time> earliest;
  for (const StageHost& host : stages_) {
    const std::scoped_lock lock(host.mutex);
    if (const std::optional<Time> due = host.stage->deadline())
      earliest = std::min(*due, earliest.value_or(*due));
  }
  return earliest;
}

void Room::Advance(Time now) {
  for (StageHost& host : stages_) {
    const std::scoped_lock lock(host.mutex);
    host.stage->Advance(now);
  }
}

void Room::Finish(Time now) {
  for (Device& device : devices_) device.chain.Finish();
  for (StageHost& host : stages_) {
    const std::scoped_lock lock(host.mutex);
    host.stage->Finish(now);
  }
}

}  // namespace blinktrack
