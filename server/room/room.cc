#include "server/room/room.h"

#include <algorithm>

namespace blinktrack {

Room::Room(const Config& config, Listener& listener) : Room(config, listener, Room()) { Connect(); }

Room::Room(const Config& config, Listener& listener, const Room& previous)
    : shared_by_stages_(previous.shared_by_stages_) {
  for (const DeviceConfig& device : config.devices) {
    const std::shared_ptr<Device> old = previous.FindDevice(device.id);
    const bool keep = old && old->type == device.type.name;
    devices_.push_back(keep ? old : std::make_shared<Device>(device, listener));
  }
  // A new device's frame count starts anywhere, which a running stage could not follow.
  const auto has_same_source = [&](const Topic& input) {
    return FindDevice(input.source) == previous.FindDevice(input.source);
  };
  for (const StageConfig& stage : config.stages) {
    const std::shared_ptr<StageHost> old = previous.FindStage(stage.id);
    const bool keep =
        old && old->config.RunsLike(stage) && std::ranges::all_of(stage.inputs, has_same_source);
    stages_.push_back(keep ? old
                           : std::make_shared<StageHost>(stage, listener, *shared_by_stages_));
    for (size_t input = 0; input < stage.inputs.size(); ++input)
      routes_.push_back({stage.inputs[input], stages_.back(), input});
  }
}

std::shared_ptr<Room::Device> Room::FindDevice(const std::string& id) const {
  const auto found = std::ranges::find(devices_, id, &Device::id);
  return found == devices_.end() ? nullptr : *found;
}

std::shared_ptr<Room::StageHost> Room::FindStage(const std::string& id) const {
  const auto found =
      std::ranges::find_if(stages_, [&](const auto& host) { return host->config.id == id; });
  return found == stages_.end() ? nullptr : *found;
}

bool Room::Shares(const std::string& id, const Room& other) const {
  return FindDevice(id) == other.FindDevice(id) && FindStage(id) == other.FindStage(id);
}

void Room::HandOver(const Room& next, Time now) {
  for (const auto& device : devices_) {
    if (!Shares(device->id, next)) device->chain.Finish();
  }
  for (const auto& host : stages_) {
    if (Shares(host->config.id, next)) continue;
    const std::scoped_lock lock(host->mutex);
    host->stage->Finish(now);
    host->replaced = true;
  }
}

void Room::Connect() {
  for (const auto& device : devices_) {
    auto own = std::make_shared<std::vector<Route>>();
    std::ranges::copy_if(routes_, std::back_inserter(*own),
                         [&](const Route& route) { return route.topic.source == device->id; });
    device->routes.Store(std::move(own));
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
  Dispatch(*routes.Load(), sample);
  listener.Publish(sample);
}

void Room::OnRemoteSample(const Sample& sample) {
  if (!FindDevice(std::string(HeaderOf(sample).source))) Dispatch(routes_, sample);
}

Room::StageHost::StageHost(StageConfig stage_config, Listener& room_listener, SharedObjects& shared)
    : config(std::move(stage_config)), listener(room_listener) {
  Restart(shared);
  topics = stage->topics();
  RefreshStatus();
}

void Room::StageHost::Restart(SharedObjects& shared) {
  const std::scoped_lock lock(mutex, status_mutex);
  stage = config.type->make(config, listener);
  stage->Share(shared);
  stage->Calibrate(config.calibration);
  for (size_t i = 0; i < config.camera_calibrations.size(); ++i)
    stage->CalibrateCamera(i, config.camera_calibrations[i]);
}

void Room::StageHost::OnInput(size_t input, const Sample& sample) {
  const std::scoped_lock lock(mutex);
  if (replaced) return;
  stage->OnInput(input, sample);
  if (const std::optional<Time> due = stage->deadline()) listener.OnDeadline(*due);
  if (const std::optional<Values> request = stage->TakeRequest())
    listener.OnRequest(config.controller, *request);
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
  StageHost& host = *stages_.at(index);
  host.status_wanted = true;
  if (const std::unique_lock idle(host.mutex, std::try_to_lock); idle) host.RefreshStatus();
  const std::scoped_lock lock(host.status_mutex);
  return host.status;
}

std::optional<Centre> Room::Recenter(std::string_view source, bool reset) {
  for (const auto& device : devices_) {
    if (std::optional<Centre> last = device->chain.Recenter(source, reset)) return last;
  }
  for (const auto& host : stages_) {
    const std::scoped_lock lock(host->status_mutex);
    if (Recentring* recentring = host->stage->RecentringOf(source))
      return recentring->Request(reset);
  }
  return std::nullopt;
}

std::vector<Topic> Room::topics() const {
  std::vector<Topic> topics;
  for (const auto& host : stages_) std::ranges::copy(host->topics, std::back_inserter(topics));
  for (const auto& device : devices_)
    std::ranges::copy(device->chain.topics(), std::back_inserter(topics));
  return topics;
}

void Room::Calibrate(const std::string& id, const Calibration& calibration) {
  for (const auto& device : devices_) {
    if (device->id == id) device->chain.Calibrate(calibration);
  }
  for (const auto& host : stages_) {
    const std::scoped_lock lock(host->mutex);
    if (host->config.id == id) host->stage->Calibrate(calibration);
    const std::vector<std::string>& cameras = host->config.cameras;
    if (const auto camera = std::ranges::find(cameras, id); camera != cameras.end())
      host->stage->CalibrateCamera(camera - cameras.begin(), calibration);
  }
}

Values Room::CheckpointOfStage(size_t index) const {
  const std::scoped_lock lock(stages_.at(index)->mutex);
  return stages_[index]->stage->checkpoint();
}

absl::Status Room::Resume(const std::string& stage, const Values& checkpoint) {
  for (const auto& host : stages_) {
    const std::scoped_lock lock(host->mutex);
    if (host->config.id == stage) return host->stage->Resume(checkpoint);
  }
  return absl::OkStatus();
}

void Room::Restart() {
  for (const auto& device : devices_) device->chain.Restart();
  for (const auto& host : stages_) host->Restart(*shared_by_stages_);
}

std::optional<Time> Room::deadline() const {
  std::optional<Time> earliest;
  for (const auto& host : stages_) {
    const std::scoped_lock lock(host->mutex);
    if (const std::optional<Time> due = host->stage->deadline())
      earliest = std::min(*due, earliest.value_or(*due));
  }
  return earliest;
}

void Room::Advance(Time now) {
  for (const auto& host : stages_) {
    const std::scoped_lock lock(host->mutex);
    if (!host->replaced) host->stage->Advance(now);
  }
}

void Room::Finish(Time now) {
  for (const auto& device : devices_) device->chain.Finish();
  for (const auto& host : stages_) {
    const std::scoped_lock lock(host->mutex);
    host->stage->Finish(now);
  }
}

}  // namespace blinktrack
