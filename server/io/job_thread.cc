#include "server/io/job_thread.h"

#include <utility>

namespace blinktrack {

absl::Status JobThread::Post(std::function<void()> job) {
  constexpr size_t kMaxQueuedJobs = 64;
  const std::scoped_lock lock(mutex_);
  if (jobs_.size() >= kMaxQueuedJobs)
    return absl::ResourceExhaustedError("too many requests are waiting.");
  jobs_.push_back(std::move(job));
  timer_.WakeBy(Time());
  return absl::OkStatus();
}

std::optional<Time> JobThread::Run(Time now) {
  std::unique_lock lock(mutex_);
  const std::deque<std::function<void()>> jobs = std::exchange(jobs_, {});
  lock.unlock();
  for (const auto& job : jobs) job();
  return tick_(now);
}

}  // namespace blinktrack
