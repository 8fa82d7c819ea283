// A reusable barrier that can be cancelled, at which the devices that run one action wait for each
// other.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>

namespace blinktrack {

class Barrier {
 public:
  explicit Barrier(size_t members) : members_(members) {}

  // Returns true once every member has arrived, or false once `cancelled` is true.
  bool ArriveAndWait(const std::function<bool()>& cancelled) {
    std::unique_lock lock(mutex_);
    const size_t complete = (arrivals_++ / members_ + 1) * members_;
    arrived_.notify_all();
    while (!arrived_.wait_for(lock, kCancelPollInterval, [&] { return arrivals_ >= complete; })) {
      if (cancelled()) return false;
    }
    return !cancelled();
  }

 private:
  static constexpr std::chrono::milliseconds kCancelPollInterval{20};

  const size_t members_;
  std::mutex mutex_;
  std::condition_variable arrived_;
  size_t arrivals_ = 0;
};

}  // namespace blinktrack
