#pragma once

#include <deque>

#include <stop_token>
#include "device-backends/scene/viewpoint.h"
#include "server/hub/hub.h"
#include "server/room/room.h"
#include "server/runner/deadline_timer.h"
#include "server/runner/device_runner.h"
#include "server/state/calibration_store.h"

namespace blinktrack {

// A room whose devices run: their drivers feed it, a timer meets its deadlines, and its samples
// go to a hub. Any thread may call it.
class LiveRoom : private Room::Listener {
 public:
  LiveRoom(Config config, StateFolder state);
  ~LiveRoom() override;

  // Whether the devices can run together, as far as the configuration shows.
  const absl::Status& admission() const { return admission_; }

  void Start();
  // Stops the devices, and lifts every pen.
  void Stop();

  const Config& config() const { return config_; }
  Room& room() { return room_; }
  Hub& hub() { return hub_; }
  // In the configuration's order.
  std::deque<DeviceRunner>& devices() { return devices_; }
  // Raised when a state, a warning or a setting changes.
  Signal& changed() { return changed_; }

  CalibrationStore& calibrations() { return calibrations_; }
  // Gives a pipeline what the store now has for it.
  void ApplyCalibration(const std::string& id);
  // Null unless the device, or the wall's first camera, is emulated.
  std::shared_ptr<scene::Cues> CuesOf(const CalibrationTarget& target) const;

 private:
  void Publish(const Sample& sample) override;
  void OnWarning(const std::string& source, const std::string& warning) override;
  void OnDeadline(Time deadline) override;
  void OnRequest(size_t device, const Values& settings) override;

  const Config config_;
  CalibrationStore calibrations_;
  const std::vector<std::shared_ptr<const scene::Viewpoint>> viewpoints_;
  std::stop_source stop_;
  absl::Status admission_;
  Signal changed_;
  Room room_;
  Hub hub_;
  DeadlineTimer timer_;
  std::deque<DeviceRunner> devices_;
};

}  // namespace blinktrack
