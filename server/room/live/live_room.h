// A Room with its threads: a runner for each device, a timer for the deadlines, and a hub for the
// samples. Any thread may call it.
#pragma once

#include <deque>

#include <set>
#include <stop_token>
#include "server/config/state/calibration_store.h"
#include "server/config/state/settings_store.h"
#include "server/hub/hub.h"
#include "server/io/deadline_timer.h"
#include "server/room/live/device_runner.h"
#include "server/room/room.h"

namespace blinktrack {

class LiveRoom : private Room::Listener {
 public:
  LiveRoom(Config config, StateFolder state);
  ~LiveRoom() override;

  // Whether the devices can run together, as far as the configuration shows.
  const absl::Status& admission() const { return admission_; }

  void Start();
  // Stops the devices, and ends every stroke.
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
  // Gives a pipeline the calibration that the store now holds for it.
  void ApplyCalibration(const std::string& id);
  // The sink gets these sources' inputs until the result is destroyed. It first gets the state that
  // playing them needs.
  std::shared_ptr<void> AddRecordSink(const std::set<std::string>& sources, RecordSink& sink);

  // The next three are for a replay. Samples go to this sink, which must pass them to the hub.
  void RedirectSamples(SampleSink& sink) { sink_ = &sink; }
  // Holds back deadlines after this time until the input due then has been played.
  void ExpectInputAt(Time time);
  // Replaces the decoders and pipelines with new ones.
  void Restart();

 private:
  // Returns the next deadline.
  std::optional<Time> MeetDeadlines(Time now);

  void Publish(const Sample& sample) override;
  void OnWarning(const std::string& source, const std::string& warning) override;
  void OnDeadline(Time deadline) override;
  void OnRequest(size_t device, const Values& settings) override;

  const Config config_;
  Signal changed_;
  CalibrationStore calibrations_;
  SettingsStore saved_settings_;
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
