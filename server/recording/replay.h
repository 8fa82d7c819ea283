// Plays a wire log into a live room in real time, on a thread of its own, in place of its devices.
#pragma once

#include <condition_variable>
#include <thread>

#include "server/recording/log_player.h"
#include "server/room/live/live_room.h"

namespace blinktrack {

class Replay : private LogPlayer::Pacer {
 public:
  // Gives the devices drivers that do nothing, and settings that only the log may change.
  static void TakeOverDevices(Config& config);

  // The room's configuration must have been taken over, and must not change afterwards.
  Replay(LiveRoom& live, std::filesystem::path log, bool loop);
  ~Replay() override;

  void Start();
  void Stop();
  // Empty until the log has ended, or has turned out to be bad.
  std::optional<absl::Status> outcome() const;

 private:
  absl::Status PlayOnce();
  // Returns false if the replay is stopped first.
  bool WaitUntil(Time time);
  Duration WaitUntilDue(Time logged) override;
  void OnSettings(size_t device, const Values& settings) override;

  LiveRoom& live_;
  const std::filesystem::path log_;
  const bool loop_;
  const std::shared_ptr<RoomSnapshot> snapshot_ = live_.snapshot();
  std::optional<Duration> shift_;  // From the log's clock to the present. Only the thread uses it.

  mutable std::mutex mutex_;
  std::condition_variable_any stopped_;
  std::stop_source stop_;
  std::optional<absl::Status> outcome_;
  std::thread thread_;
};

}  // namespace blinktrack
