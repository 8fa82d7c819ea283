#include "server/io/deadline_timer.h"

#include <algorithm>
#include <utility>

namespace blinktrack {

DeadlineTimer::DeadlineTimer(std::function<std::optional<Time>(Time)> on_deadline)
    : on_deadline_(std::move(on_deadline)), thread_([this] { Run(); }) {}

void DeadlineTimer::Stop() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void DeadlineTimer::WakeBy(Time deadline) {
  const std::scoped_lock lock(mutex_);
  if (deadline >= wake_at_) return;
  wake_at_ = deadline;
  changed_.notify_one();
}

void DeadlineTimer::Run() {
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    if (wake_at_ == Time::max()) {
      changed_.wait(lock);
    } else if (Now() < wake_at_) {
      changed_.wait_until(lock, ToSteady(wake_at_));
    } else {
      wake_at_ = Time::max();
      lock.unlock();
      const std::optional<Time> next = on_deadline_(Now());
      lock.lock();
      wake_at_ = std::min(wake_at_, next.value_or(Time::max()));
    }
  }
}

}  // namespace blinktrack
