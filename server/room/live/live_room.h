// A Room with its threads: a runner for each device, a timer for the deadlines, and a hub for the
// samples. Its configuration can be replaced while it runs. Any thread may call it.
#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <vector>

#include "server/config/state/calibration_store.h"
#include "server/config/state/settings_store.h"
#include "server/hub/hub.h"
#include "server/io/deadline_timer.h"
#include "server/room/live/device_runner.h"
#include "server/room/room.h"

namespace blinktrack {

// One configuration and what runs it. It stays valid for whoever holds it, though a later
// configuration may have stopped some of its devices.
struct RoomSnapshot {
  // Null if there is no such device.
  std::shared_ptr<DeviceRunner> FindDevice(const std::string& id) const;

  Config config;
  Room room;
  std::vector<std::shared_ptr<DeviceRunner>> devices;  // In the configuration's order.
};

class LiveRoom : private Room::Listener {
 public:
  // Given the topics that a configuration would have, it may still refuse that configuration.
  using Approval = std::function<absl::Status(const std::vector<Topic>&)>;

  // The room is empty until the first Apply.
  explicit LiveRoom(StateFolder state);
  ~LiveRoom() override;

  // Replaces the devices and stages whose configuration differs, and leaves the others running. On
  // an error nothing changes. One thread at a time calls this, Start and Stop.
  absl::Status Apply(Config config, const Approval& approve = nullptr);
  // Starts the devices, and from now on those that Apply adds.
  void Start();
  // Stops the devices, and ends every stroke.
  void Stop();

  std::shared_ptr<RoomSnapshot> snapshot() const { return snapshot_.Load(); }
  Hub& hub() { return hub_; }
  // Raised when a state, a warning, a setting or the configuration changes.
  Signal& changed() { return changed_; }
  CalibrationStore& calibrations() { return calibrations_; }
  SettingsStore& saved_settings() { return saved_settings_; }

  // Gives a pipeline the calibration that the store now holds for it.
  void ApplyCalibration(const std::string& id);

  // The sink gets these sources' inputs until the result is destroyed. It first gets the state that
  // playing them needs.
  std::shared_ptr<void> AddRecordSink(const std::set<std::string>& sources, RecordSink& sink);

  // For a replay: holds back deadlines after this time until the input due then has been played.
  void ExpectInputAt(Time time);
  // For a replay: replaces the decoders and pipelines with new ones.
  void Restart();

 private:
  // Checks that the devices can run together, and gives `next` the runners that can stay.
  absl::Status Admit(RoomSnapshot& next, const RoomSnapshot& previous);
  void StopReplacedDevices(const RoomSnapshot& previous, const RoomSnapshot& next);
  std::shared_ptr<DeviceRunner> MakeRunner(const DeviceConfig& device, DeviceChain& chain,
                                           const DeviceRunner* replaced);
  void SwitchTo(const std::shared_ptr<RoomSnapshot>& next, const RoomSnapshot& previous);
  void ApplyCalibrationLocked(const std::string& id, Room& room);

  // Returns the next deadline.
  std::optional<Time> MeetDeadlines(Time now);

  void Publish(const Sample& sample) override { hub_.Publish(sample); }
  bool WantsColourFrom(std::string_view source) override { return hub_.WantsColourFrom(source); }
  void OnWarning(const std::string& source, const std::string& warning) override;
  void OnDeadline(Time deadline) override { timer_.WakeBy(deadline); }
  void OnRequest(const std::string& device, const Values& settings) override;

  Signal changed_;
  CalibrationStore calibrations_;
  SettingsStore saved_settings_;
  Hub hub_;
  SharedObjects shared_by_drivers_;
  bool started_ = false;

  std::mutex sinks_mutex_;  // Also held while the snapshot is replaced.
  std::multimap<std::string, RecordSink*> record_sinks_;  // By source.
  AtomicSharedPtr<RoomSnapshot> snapshot_;

  std::atomic<Time> next_input_ = Time::max();
  DeadlineTimer timer_;
};

}  // namespace blinktrack
