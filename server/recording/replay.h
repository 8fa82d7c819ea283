#pragma once

#include <condition_variable>
#include <thread>

#include "server/recording/log_player.h"
#include "server/recording/renumberer.h"
#include "server/room/live/live_room.h"

namespace blinktrack {

// Plays a wire log into a live room in real time, on a thread of its own, in place of its devices.
class Replay : private LogPlayer::Pacer {
 public:
  // Gives the devices drivers that do nothing, and settings that only the log may change. The
  // result must outlive the configuration.
  static std::vector<DeviceType> TakeOverDevices(Config& config);

  // The room's configuration must have been taken over, and the room must not have started.
  Replay(LiveRoom& live, std::filesystem::path log, bool loop);
  ~Replay() override;

  void Start();
  void Stop();
  // Once the log has ended, or turned out to be bad.
  std::optional<absl::Status> outcome() const;

 private:
  absl::Status PlayOnce();
  // Returns false if it is to stop.
  bool WaitUntil(Time time);
  Duration WaitUntilDue(Time logged) override;
  void OnSettings(size_t device, const Values& settings) override;

  LiveRoom& live_;
  const std::filesystem::path log_;
  const bool loop_;
  Renumberer renumberer_;
  std::optional<Duration> shift_;  // It belongs to the thread.

  mutable std::mutex mutex_;
  std::condition_variable stopped_;
  bool stopping_ = false;
  std::optional<absl::Status> outcome_;
  std::thread thread_;
};

}  // namespace blinktrack
