#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>

namespace blinktrack {

// Where the devices that run one action together wait for each other, any number of times.
class Barrier {
 public:
  explicit Barrier(size_t members) : members_(members) {}

  // Returns once all have come, or false once `cancelled` is true, which it looks at now and then.
  bool ArriveAndWait(const std::function<bool()>& cancelled) {
    std::unique_lock lock(mutex_);
    const size_t complete = (arrivals_++ / members_ + 1) * members_;
    arrived_.notify_all();
    while (!arrived_.wait_for(lock, kLookInterval, [&] { return arrivals_ >= complete; })) {
      if (cancelled()) return false;
    }
    return !cancelled();
  }

 private:
  static constexpr std::chrono::milliseconds kLookInterval{20};

  const size_t members_;
  std::mutex mutex_;
  std::condition_variable arrived_;
  size_t arrivals_ = 0;
};

}  // namespace blinktrack
