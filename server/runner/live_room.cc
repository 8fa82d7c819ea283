#include "server/runner/live_room.h"

#include <spdlog/spdlog.h>

#include <utility>

#include "server/runner/staging.h"

namespace blinktrack {

LiveRoom::LiveRoom(Config config)
    : config_(std::move(config)),
      room_(config_, *this),
      hub_(room_.topics()),
      timer_([this](Time now) {
        room_.Advance(now);
        return room_.deadline();
      }) {
  const auto viewpoints = StageEmulators(config_, Now());
  for (size_t i = 0; i < config_.devices.size(); ++i) {
    const DeviceConfig& device = config_.devices[i];
    DeviceChain& chain = room_.device(i);
    auto driver =
        device.type->make_driver({.keys = device.keys, .wire = &chain, .emulated = viewpoints[i]});
    devices_.emplace_back(device, std::move(driver), chain, changed_);
  }
}

LiveRoom::~LiveRoom() { Stop(); }

void LiveRoom::Start() {
  for (DeviceRunner& device : devices_) device.Start();
}

void LiveRoom::Stop() {
  for (DeviceRunner& device : devices_) device.RequestStop();
  for (DeviceRunner& device : devices_) device.AwaitStop();
  room_.Finish(Now());
}

void LiveRoom::Publish(const Sample& sample) { hub_.Publish(sample); }

void LiveRoom::OnWarning(const std::string& source, const std::string& warning) {
  if (!warning.empty()) spdlog::warn("{}: {}", source, warning);
  changed_.Raise();
}

void LiveRoom::OnDeadline(Time deadline) { timer_.WakeBy(deadline); }

}  // namespace blinktrack
