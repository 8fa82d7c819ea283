// The server's process: its resource limits, its signals, and its notifications to systemd.
#pragma once

#include <csignal>
#include <optional>
#include <string>

namespace blinktrack {

class ServerProcess {
 public:
  // Construct it before any thread starts, so that only this thread receives the stop signals.
  ServerProcess();

  static void NotifyReady();
  // Returns the signal's name, or nothing after a fifth of a second.
  std::optional<std::string> PollSignal() const;
  // From now on the process exits within two seconds, whatever happens.
  static void BeginStopping();

 private:
  sigset_t stop_signals_{};
};

}  // namespace blinktrack
