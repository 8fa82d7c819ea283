// The thread that owns one driver: it starts the device, starts it again after any failure, and
// carries out requests between reads. Any thread may call it, and no call waits for the device.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include <stop_token>
#include "server/config/config.h"
#include "server/io/signal.h"
#include "server/room/device_chain.h"

namespace blinktrack {

enum class DeviceState : uint8_t { kStarting, kRunning, kSilent, kAbsent, kFailed, kStopped };

struct DeviceStatus {
  DeviceState state = DeviceState::kStarting;
  std::string reason;
  Details details;
  uint64_t restarts = 0;

  bool operator==(const DeviceStatus&) const = default;
};

class DeviceRunner {
 public:
  struct Applied {
    Values values;         // The settings asked for, and any others that changed with them.
    bool pending = false;  // The device is absent, and gets them when it returns.
  };

  // `changed` is raised when the status or the settings change. `saved` wins over the
  // configuration. `stop` is the source of the driver's stop token.
  DeviceRunner(DeviceConfig config, std::unique_ptr<Driver> driver, DeviceChain& chain,
               Signal& changed, const Values& saved = {}, std::stop_source stop = {});
  // Stops the device.
  ~DeviceRunner();

  void Start();
  // Stopping has two steps, so that several devices can stop at once.
  void RequestStop();
  void AwaitStop();
  bool stopping() const { return stopping_; }

  const DeviceConfig& config() const { return config_; }
  DeviceStatus status() const;
  Values settings() const;
  // The type's settings table, until the device has described its own.
  std::shared_ptr<const SettingsTable> table() const;

  // Makes all the changes or none. A null stands for the configured value. `done` is called once,
  // on any thread. Nothing is changed if `abandoned` is true when the request's turn comes.
  void Update(Values changes, std::function<void(absl::StatusOr<Applied>)> done,
              std::function<bool()> abandoned = nullptr);
  // An Update by the server itself, which may also change reserved settings.
  void Command(Values changes);
  // The action and its arguments must be valid, and the reporter must be cancelled by a stop.
  // `done` is called once, on any thread, with the settings that the action has changed.
  void Act(std::string action, Values arguments, std::shared_ptr<ActionReporter> reporter,
           std::function<void(absl::Status, Values)> done);

 private:
  // A job is given an error if it cannot run, and returns one if the device failed meanwhile.
  using Job = std::function<absl::Status(const absl::Status& refusal)>;

  void Post(Job job);
  void Run();
  absl::Status Serve();
  absl::Status ApplySavedOwnSettings();
  absl::Status RunOneJob();
  void WaitUntil(Time time);
  absl::Status Change(Values changes, const std::function<void(absl::StatusOr<Applied>)>& done);
  Values AdoptDriversChanges();
  void AdoptDriversTable();
  void RefreshDetails();
  void SetSettings(const Values& settings);
  void SetState(DeviceState state, const std::string& reason);

  const DeviceConfig config_;
  DeviceChain& chain_;
  Signal& changed_;
  std::stop_source stop_;

  // These belong to the device's thread.
  std::unique_ptr<Driver> driver_;
  bool connected_ = false;
  bool ever_connected_ = false;
  Values saved_own_settings_;  // For settings that only the device itself can describe.

  mutable std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<Job> jobs_;
  std::atomic<bool> stopping_ = false;
  DeviceStatus status_;
  Values settings_;
  std::shared_ptr<const SettingsTable> table_;

  std::thread thread_;
};

}  // namespace blinktrack
