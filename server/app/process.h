#pragma once

#include <csignal>
#include <optional>
#include <string>

namespace blinktrack {

// The server as the system sees it: its limits, its signals, and what it tells systemd.
class ServerProcess {
 public:
  // Before any thread starts, so that only this one hears the signals that stop it.
  ServerProcess();

  static void NotifyReady();
  // Returns the signal's name, or nothing after a fifth of a second.
  std::optional<std::string> PollSignal() const;
  // From now on it exits within two seconds, whatever happens.
  static void BeginStopping();

 private:
  sigset_t stop_signals_{};
};

}  // namespace blinktrack
