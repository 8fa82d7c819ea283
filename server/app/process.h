// The server's process: its resource limits, its signals, and its notifications to systemd.
#pragma once

#include <csignal>
#include <optional>
#include <string>

namespace blinktrack {

class ServerProcess {
 public:
  // Construct it before any thread starts, so that only this thread receives the signals.
  ServerProcess();

  // Holds back SIGHUP while the configuration is first read, so that it does not end the process.
  static void DeferReloads();
  static void NotifyReady();
  static void NotifyReloading();
  // Returns SIGINT, SIGTERM or SIGHUP by name, or nothing after half a second. It also tells
  // systemd's watchdog that the caller is alive.
  std::optional<std::string> PollSignal() const;
  // From now on the process exits within two seconds, whatever happens.
  static void BeginStopping();

 private:
  sigset_t signals_{};
  bool has_watchdog_ = false;
};

}  // namespace blinktrack
