// A thread that sleeps until the earliest requested deadline, then runs a callback. Any thread may
// call it.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "device-backends/base/clock.h"

namespace blinktrack {

class DeadlineTimer {
 public:
  // `on_deadline` is given the current time, and returns the next deadline, if any.
  explicit DeadlineTimer(std::function<std::optional<Time>(Time)> on_deadline);
  ~DeadlineTimer() { Stop(); }

  // Once this returns, `on_deadline` is not called again.
  void Stop();

  // Cheap unless `deadline` is earlier than the pending one.
  void WakeBy(Time deadline);

 private:
  void Run();

  const std::function<std::optional<Time>(Time)> on_deadline_;
  std::mutex mutex_;
  std::condition_variable changed_;
  Time wake_at_ = Time::max();
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace blinktrack
