#include "server/runner/live_room.h"

#include <spdlog/spdlog.h>

#include <utility>

#include "server/runner/staging.h"

namespace blinktrack {

LiveRoom::LiveRoom(Config config, StateFolder state)
    : config_(std::move(config)),
      calibrations_(config_, std::move(state)),
      viewpoints_(StageEmulators(config_, Now())),
      room_(config_, *this),
      hub_(room_.topics()),
      timer_([this](Time now) {
        room_.Advance(now);
        return room_.deadline();
      }) {
  std::map<const DeviceType*, std::any> shared;
  for (size_t i = 0; i < config_.devices.size(); ++i) {
    const DeviceConfig& device = config_.devices[i];
    DeviceChain& chain = room_.device(i);
    const DriverContext context = {device.id,         device.keys,    &chain,
                                   stop_.get_token(), viewpoints_[i], &shared[device.type]};
    if (device.type->admit)
      admission_.Update(Within(device.id, device.type->admit(context, device.settings)));
    devices_.emplace_back(device, device.type->make_driver(context), chain, changed_);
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
  room_.Calibrate(id, calibrations_.Of(id)->calibration);
  changed_.Raise();
}

std::shared_ptr<scene::Cues> LiveRoom::CuesOf(const CalibrationTarget& target) const {
  const std::string& id = target.wall != nullptr ? target.wall->cameras.at(0) : target.id();
  const auto& viewpoint = viewpoints_.at(std::ranges::find(config_.devices, id, &DeviceConfig::id) -
                                         config_.devices.begin());
  return viewpoint ? viewpoint->cues : nullptr;
}

void LiveRoom::Publish(const Sample& sample) { hub_.Publish(sample); }

void LiveRoom::OnWarning(const std::string& source, const std::string& warning) {
  if (!warning.empty()) spdlog::warn("{}: {}", source, warning);
  changed_.Raise();
}

void LiveRoom::OnRequest(size_t device, const Values& settings) {
  devices_.at(device).Command(settings);
}

void LiveRoom::OnDeadline(Time deadline) { timer_.WakeBy(deadline); }

}  // namespace blinktrack
