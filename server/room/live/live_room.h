#pragma once

#include <deque>

#include <set>
#include <stop_token>
#include "device-backends/simulation/scene_view.h"
#include "server/config/state/calibration_store.h"
#include "server/config/state/settings_store.h"
#include "server/hub/hub.h"
#include "server/io/deadline_timer.h"
#include "server/room/live/device_runner.h"
#include "server/room/room.h"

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
  SettingsStore& saved_settings() { return saved_settings_; }
  // Gives a pipeline what the store now has for it.
  void ApplyCalibration(const std::string& id);
  // The tap hears these sources until the result is destroyed, starting with all that a decoder
  // needs.
  std::shared_ptr<void> AddRecordSink(const std::set<std::string>& sources, RecordSink& tap);

  // For a replay. Samples go to this sink, which is to pass them to the hub.
  void RedirectSamples(SampleSink& sink) { sink_ = &sink; }
  // No later deadline passes before it, however late it is played.
  void ExpectInputAt(Time time);
  // Starts the decoders and pipelines afresh.
  void Restart();

  // Null unless the device, or the wall's first camera, is emulated.
  std::shared_ptr<scene::Cues> CuesOf(const CalibrationTarget& target) const;

 private:
  // Returns the next.
  std::optional<Time> MeetDeadlines(Time now);

  void Publish(const Sample& sample) override;
  void OnWarning(const std::string& source, const std::string& warning) override;
  void OnDeadline(Time deadline) override;
  void OnRequest(size_t device, const Values& settings) override;

  const Config config_;
  Signal changed_;
  CalibrationStore calibrations_;
  SettingsStore saved_settings_;
  const std::vector<std::shared_ptr<const scene::SceneView>> viewpoints_;
  std::stop_source stop_;
  absl::Status admission_;
  Room room_;
  Hub hub_;
  std::atomic<SampleSink*> sink_ = &hub_;
  std::mutex sinks_mutex_;
  std::multimap<std::string, RecordSink*> record_sinks_;  // By source, for calibrations.
  std::atomic<Time> next_input_ = Time::max();
  DeadlineTimer timer_;
  std::deque<DeviceRunner> devices_;
};

}  // namespace blinktrack
