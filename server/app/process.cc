#include "server/app/process.h"

#include <malloc.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <tuple>

namespace blinktrack {
namespace {

// Waking more often would take an idle server over 0.1 % of a core.
constexpr timespec kSignalPollInterval = {.tv_nsec = 500'000'000};
// Whatever has not stopped by then, such as a device that hangs in the kernel, is left behind.
constexpr itimerval kStopTimeout = {.it_value = {.tv_sec = 1, .tv_usec = 800'000}};

}  // namespace

ServerProcess::ServerProcess() {
  // gRPC's own log repeats our errors less clearly. Setting the variable brings it back.
  setenv("GRPC_VERBOSITY", "NONE", /*overwrite=*/0);  // NOLINT(concurrency-mt-unsafe)
  // Each client takes a file descriptor, and a device needs some to be opened again.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
  // By default, malloc would keep the memory of pictures that a recording once queued.
  mallopt(M_MMAP_THRESHOLD, 256 << 10);  // NOLINT(concurrency-mt-unsafe)
  sigemptyset(&signals_);
  sigaddset(&signals_, SIGINT);
  sigaddset(&signals_, SIGTERM);
  sigaddset(&signals_, SIGHUP);
  pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
  std::ignore = std::signal(SIGPIPE, SIG_IGN);
  has_watchdog_ = sd_watchdog_enabled(/*unset_environment=*/0, nullptr) > 0;
}

void ServerProcess::DeferReloads() {
  sigset_t hang_up;
  sigemptyset(&hang_up);
  sigaddset(&hang_up, SIGHUP);
  pthread_sigmask(SIG_BLOCK, &hang_up, nullptr);
}

void ServerProcess::NotifyReady() { sd_notify(/*unset_environment=*/0, "READY=1"); }

void ServerProcess::NotifyReloading() { sd_notify(/*unset_environment=*/0, "RELOADING=1"); }

std::optional<std::string> ServerProcess::PollSignal() const {
  if (has_watchdog_) sd_notify(/*unset_environment=*/0, "WATCHDOG=1");
  const int signal = sigtimedwait(&signals_, nullptr, &kSignalPollInterval);
  if (signal < 0) return std::nullopt;
  return std::string("SIG") + sigabbrev_np(signal);
}

void ServerProcess::BeginStopping() {
  sd_notify(/*unset_environment=*/0, "STOPPING=1");
  std::ignore = std::signal(SIGALRM, [](int /*signal*/) { _exit(1); });
  setitimer(ITIMER_REAL, &kStopTimeout, nullptr);
}

}  // namespace blinktrack
