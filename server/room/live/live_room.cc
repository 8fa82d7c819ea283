#include "server/room/live/live_room.h"

#include <spdlog/spdlog.h>

#include <utility>

namespace blinktrack {

LiveRoom::LiveRoom(Config config, StateFolder state)
    : config_(std::move(config)),
      calibrations_(config_, state),
      saved_settings_(config_, std::move(state)),

      room_(config_, *this),
      hub_(room_.topics()),
      timer_([this](Time now) { return MeetDeadlines(now); }) {
  SharedObjects shared;
  for (size_t i = 0; i < config_.devices.size(); ++i) {
    const DeviceConfig& device = config_.devices[i];
    DeviceChain& chain = room_.device(i);
    const DriverContext context = {device.id, device.keys, &chain, stop_.get_token(), &shared};
    const SettingsStore::Entry stored = saved_settings_.Of(device.id);
    if (!stored.problem.empty()) spdlog::warn("{}: {}", device.id, stored.problem);
    if (device.type.admit)
      admission_.Update(WithContext(
          device.id, device.type.admit(context, Overlaid(device.settings, stored.saved))));
    devices_.emplace_back(device, device.type.make_driver(context), chain, changed_, stored.saved);
  }
  for (const CalibrationTarget& target : CalibrationTargetsOf(config_))
    ApplyCalibration(target.id());
  for (const std::string& warning : calibrations_.Warnings()) spdlog::warn("{}", warning);
}

LiveRoom::~LiveRoom() { Stop(); }

void LiveRoom::Start() {
  for (DeviceRunner& device : devices_) device.Start();
}

void LiveRoom::Stop() {
  for (DeviceRunner& device : devices_) device.RequestStop();
  stop_.request_stop();
  for (DeviceRunner& device : devices_) device.AwaitStop();
  room_.Finish(Now());
}

void LiveRoom::ApplyCalibration(const std::string& id) {
  const std::scoped_lock lock(sinks_mutex_);
  const auto stored = calibrations_.Of(id);
  room_.Calibrate(id, stored->calibration);
  for (auto [sink, end] = record_sinks_.equal_range(id); sink != end; ++sink)
    sink->second->OnValues(id, Channel::kCalibration, stored->saved);
  changed_.Raise();
}

void LiveRoom::Restart() {
  room_.Restart();
  for (const CalibrationTarget& target : CalibrationTargetsOf(config_))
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
  for (size_t i = 0; i < config_.stages.size(); ++i) {
    if (!sources.contains(config_.stages[i].id)) continue;
    if (const Values checkpoint = room_.CheckpointOfStage(i); !checkpoint.empty())
      sink.OnValues(config_.stages[i].id, Channel::kCount, checkpoint);
  }
  for (size_t i = 0; i < config_.devices.size(); ++i) {
    if (sources.contains(config_.devices[i].id)) room_.device(i).AddRecordSink(sink);
  }
  return {&sink, [this](RecordSink* leaving) {
            const std::scoped_lock leaving_lock(sinks_mutex_);
            std::erase_if(record_sinks_, [&](const auto& each) { return each.second == leaving; });
            for (size_t i = 0; i < config_.devices.size(); ++i)
              room_.device(i).RemoveRecordSink(*leaving);
          }};
}

void LiveRoom::Publish(const Sample& sample) { sink_.load()->Publish(sample); }

void LiveRoom::OnWarning(const std::string& source, const std::string& warning) {
  if (!warning.empty()) spdlog::warn("{}: {}", source, warning);
  changed_.Raise();
}

void LiveRoom::OnRequest(size_t device, const Values& settings) {
  devices_.at(device).Command(settings);
}

void LiveRoom::ExpectInputAt(Time time) {
  next_input_ = time;
  if (const std::optional<Time> due = room_.deadline()) timer_.WakeBy(*due);
}

std::optional<Time> LiveRoom::MeetDeadlines(Time now) {
  const Time next_input = next_input_;
  room_.Advance(std::min(now, next_input));
  const std::optional<Time> due = room_.deadline();
  return due <= next_input ? due : std::nullopt;
}

void LiveRoom::OnDeadline(Time deadline) { timer_.WakeBy(deadline); }

}  // namespace blinktrack
