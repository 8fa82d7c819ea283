// A thread that runs posted jobs in order, so that their callers need not wait. Any thread may call
// it.
#pragma once

#include <deque>
#include <functional>
#include <mutex>

#include "device-backends/base/status.h"
#include "server/io/deadline_timer.h"

namespace blinktrack {

class JobThread {
 public:
  using Tick = std::function<std::optional<Time>(Time)>;

  // `tick` runs after each batch of jobs, and again at the time that it returns.
  explicit JobThread(Tick tick = [](Time) { return std::nullopt; }) : tick_(std::move(tick)) {}

  // Fails if too many jobs are waiting.
  absl::Status Post(std::function<void()> job);
  // Once this returns, no job runs.
  void Stop() { timer_.Stop(); }

 private:
  std::optional<Time> Run(Time now);

  const Tick tick_;
  std::mutex mutex_;
  std::deque<std::function<void()>> jobs_;
  DeadlineTimer timer_{std::bind_front(&JobThread::Run, this)};
};

}  // namespace blinktrack
