#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "device-backends/base/clock.h"

namespace blinktrack {

// A thread that meets deadlines, and sleeps until it is given one. Any thread may call it.
class DeadlineTimer {
 public:
  // `advance` is given the time, and returns the next deadline.
  explicit DeadlineTimer(std::function<std::optional<Time>(Time)> advance);
  ~DeadlineTimer() { Stop(); }

  // Once this returns, `advance` is not called again.
  void Stop();

  // Cheap unless the thread has to wake sooner than it meant to.
  void WakeBy(Time deadline);

 private:
  void Run();

  const std::function<std::optional<Time>(Time)> advance_;
  std::mutex mutex_;
  std::condition_variable changed_;
  Time wake_at_ = Time::max();
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace blinktrack
