#include "server/room/live/live_room.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

namespace blinktrack {

std::shared_ptr<DeviceRunner> RoomSnapshot::FindDevice(const std::string& id) const {
  const auto found = std::ranges::find(config.devices, id, &DeviceConfig::id);
  return found == config.devices.end() ? nullptr : devices.at(found - config.devices.begin());
}

LiveRoom::LiveRoom(StateFolder state)
    : calibrations_(state),
      saved_settings_(std::move(state), [this] { changed_.Raise(); }),
      snapshot_(std::make_shared<RoomSnapshot>(RoomSnapshot{Config(), Room(Config(), *this)})),
      timer_([this](Time now) { return MeetDeadlines(now); }) {}

LiveRoom::~LiveRoom() { Stop(); }

absl::Status LiveRoom::Apply(Config config, const Approval& approve) {
  const std::shared_ptr<RoomSnapshot> previous = snapshot();
  Room room(config, *this, previous->room);
  const auto next =
      std::make_shared<RoomSnapshot>(RoomSnapshot{std::move(config), std::move(room)});
  RETURN_IF_ERROR(Admit(*next, *previous));
  const std::vector<Topic> topics = next->room.topics();
  if (hub_.size() + topics.size() > Hub::kMaxTopics)
    return Invalid("a server can have {} streams of samples between restarts.", Hub::kMaxTopics);
  if (approve) RETURN_IF_ERROR(approve(topics));

  // Nothing can fail from here on.
  StopReplacedDevices(*previous, *next);
  previous->room.HandOver(next->room, Now());
  for (const Topic& topic : topics) hub_.Add(topic);
  std::vector<DeviceRunner*> added;
  for (size_t i = 0; i < next->devices.size(); ++i) {
    if (next->devices[i]) continue;
    const DeviceConfig& device = next->config.devices[i];
    next->devices[i] =
        MakeRunner(device, next->room.device(i), previous->FindDevice(device.id).get());
    added.push_back(next->devices[i].get());
  }
  SwitchTo(next, *previous);
  for (const Topic& topic : previous->room.topics()) {
    if (std::ranges::count(topics, topic) == 0) hub_.Retire(topic);
  }
  if (started_) std::ranges::for_each(added, &DeviceRunner::Start);
  changed_.Raise();
  return absl::OkStatus();
}

absl::Status LiveRoom::Admit(RoomSnapshot& next, const RoomSnapshot& previous) {
  SharedObjects trial;
  for (const DeviceConfig& device : next.config.devices) {
    const SettingsStore::Entry stored = saved_settings_.Read(device);
    if (device.type.admit) {
      const DriverContext context = {.id = device.id, .keys = device.keys, .shared = &trial};
      RETURN_IF_ERROR(WithContext(
          device.id, device.type.admit(context, Overlaid(device.settings, stored.saved))));
    }
    const std::shared_ptr<DeviceRunner> old = previous.FindDevice(device.id);
    const bool keep =
        old && old->config().RunsLike(device) && stored == saved_settings_.Of(device.id);
    next.devices.push_back(keep ? old : nullptr);
  }
  return absl::OkStatus();
}

void LiveRoom::StopReplacedDevices(const RoomSnapshot& previous, const RoomSnapshot& next) {
  std::vector<std::shared_ptr<DeviceRunner>> replaced = previous.devices;
  std::erase_if(replaced,
                [&](const auto& device) { return std::ranges::count(next.devices, device) > 0; });
  std::ranges::for_each(replaced, &DeviceRunner::RequestStop);
  std::ranges::for_each(replaced, &DeviceRunner::AwaitStop);
}

std::shared_ptr<DeviceRunner> LiveRoom::MakeRunner(const DeviceConfig& device, DeviceChain& chain,
                                                   const DeviceRunner* replaced) {
  const std::stop_source stop;
  const DriverContext context = {device.id, device.keys, &chain, stop.get_token(),
                                 &shared_by_drivers_};
  saved_settings_.Load(device);
  const SettingsStore::Entry stored = saved_settings_.Of(device.id);
  if (!stored.problem.empty()) spdlog::warn("{}: {}", device.id, stored.problem);
  // This reserves the device's share of a bus. Its driver reports any lack when it starts.
  if (device.type.admit)
    device.type.admit(context, Overlaid(device.settings, stored.saved)).IgnoreError();
  auto runner = std::make_shared<DeviceRunner>(device, device.type.make_driver(context), chain,
                                               changed_, stored.saved, stop);
  if (replaced == nullptr) return runner;

  // A stage that keeps running does not repeat what it has asked of its controller.
  Values requested = device.type.settings.Known(replaced->settings());
  std::erase_if(requested, [&](const auto& each) {
    return !device.reserved.contains(each.first) ||
           !replaced->config().reserved.contains(each.first) ||
           each.second == replaced->config().settings.at(each.first);
  });
  if (!requested.empty()) runner->Command(requested);
  return runner;
}

void LiveRoom::SwitchTo(const std::shared_ptr<RoomSnapshot>& next, const RoomSnapshot& previous) {
  std::set<std::string> recalibrated = calibrations_.Load(next->config);
  // A new stage has only what the configuration says of its cameras.
  for (const StageConfig& stage : next->config.stages) {
    if (!next->room.Shares(stage.id, previous.room))
      recalibrated.insert(stage.cameras.begin(), stage.cameras.end());
  }
  const std::scoped_lock lock(sinks_mutex_);
  for (const CalibrationTarget& target : CalibrationTargetsOf(next->config)) {
    // Calibrating a wall ends its strokes, so one that is unchanged is left alone.
    if (next->room.Shares(target.id(), previous.room) && !recalibrated.contains(target.id()))
      continue;
    ApplyCalibrationLocked(target.id(), next->room);
    for (const std::string& warning : calibrations_.Of(target.id())->Warnings())
      spdlog::warn("{}: {}", target.id(), warning);
  }
  for (size_t i = 0; i < next->devices.size(); ++i) {
    const std::string& id = next->config.devices[i].id;
    // A log cannot hold two types of device under one ID.
    const std::shared_ptr<DeviceRunner> old = previous.FindDevice(id);
    if (next->room.Shares(id, previous.room) || !old ||
        old->config().type.name != next->config.devices[i].type.name)
      continue;
    for (auto [sink, end] = record_sinks_.equal_range(id); sink != end; ++sink)
      next->room.device(i).AddRecordSink(*sink->second);
  }
  snapshot_.Store(next);
  next->room.Connect();
}

void LiveRoom::Start() {
  started_ = true;
  std::ranges::for_each(snapshot()->devices, &DeviceRunner::Start);
}

void LiveRoom::Stop() {
  const std::shared_ptr<RoomSnapshot> current = snapshot();
  std::ranges::for_each(current->devices, &DeviceRunner::RequestStop);
  std::ranges::for_each(current->devices, &DeviceRunner::AwaitStop);
  current->room.Finish(Now());
}

void LiveRoom::ApplyCalibration(const std::string& id) {
  const std::scoped_lock lock(sinks_mutex_);
  ApplyCalibrationLocked(id, snapshot()->room);
  changed_.Raise();
}

void LiveRoom::ApplyCalibrationLocked(const std::string& id, Room& room) {
  const auto stored = calibrations_.Of(id);
  room.Calibrate(id, stored->calibration);
  for (auto [sink, end] = record_sinks_.equal_range(id); sink != end; ++sink)
    sink->second->OnValues(id, Channel::kCalibration, stored->saved);
}

void LiveRoom::Restart() {
  const std::shared_ptr<RoomSnapshot> current = snapshot();
  current->room.Restart();
  for (const CalibrationTarget& target : CalibrationTargetsOf(current->config))
    ApplyCalibration(target.id());
}

std::shared_ptr<void> LiveRoom::AddRecordSink(const std::set<std::string>& sources,
                                              RecordSink& sink) {
  const std::scoped_lock lock(sinks_mutex_);
  for (const std::string& source : sources) {
    record_sinks_.emplace(source, &sink);
    if (const Values saved = calibrations_.Of(source)->saved; !saved.empty())
      sink.OnValues(source, Channel::kCalibration, saved);
  }
  const std::shared_ptr<RoomSnapshot> current = snapshot();
  const Config& config = current->config;
  for (size_t i = 0; i < config.stages.size(); ++i) {
    if (!sources.contains(config.stages[i].id)) continue;
    if (const Values checkpoint = current->room.CheckpointOfStage(i); !checkpoint.empty())
      sink.OnValues(config.stages[i].id, Channel::kCount, checkpoint);
  }
  for (size_t i = 0; i < config.devices.size(); ++i) {
    if (sources.contains(config.devices[i].id)) current->room.device(i).AddRecordSink(sink);
  }
  return {&sink, [this](RecordSink* leaving) {
            const std::scoped_lock leaving_lock(sinks_mutex_);
            std::erase_if(record_sinks_, [&](const auto& each) { return each.second == leaving; });
            const std::shared_ptr<RoomSnapshot> latest = snapshot();
            for (size_t i = 0; i < latest->devices.size(); ++i)
              latest->room.device(i).RemoveRecordSink(*leaving);
          }};
}

void LiveRoom::OnWarning(const std::string& source, const std::string& warning) {
  if (!warning.empty()) spdlog::warn("{}: {}", source, warning);
  changed_.Raise();
}

void LiveRoom::OnRequest(const std::string& device, const Values& settings) {
  if (const auto runner = snapshot()->FindDevice(device)) runner->Command(settings);
}

void LiveRoom::ExpectInputAt(Time time) {
  next_input_ = time;
  if (const std::optional<Time> due = snapshot()->room.deadline()) timer_.WakeBy(*due);
}

std::optional<Time> LiveRoom::MeetDeadlines(Time now) {
  const std::shared_ptr<RoomSnapshot> current = snapshot();
  const Time next_input = next_input_;
  current->room.Advance(std::min(now, next_input));
  const std::optional<Time> due = current->room.deadline();
  return due <= next_input ? due : std::nullopt;
}

}  // namespace blinktrack
