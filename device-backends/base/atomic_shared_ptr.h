// A shared pointer that one thread may replace while others read it. It stands in for
// std::atomic<std::shared_ptr>, whose lock ThreadSanitizer does not see in GCC 12's library.
#pragma once

#include <memory>
#include <mutex>
#include <utility>

namespace blinktrack {

template <typename T>
class AtomicSharedPtr {
 public:
  explicit AtomicSharedPtr(std::shared_ptr<T> value = std::make_shared<T>())
      : value_(std::move(value)) {}

  std::shared_ptr<T> Load() const {
    const std::scoped_lock lock(mutex_);
    return value_;
  }

  // The old value is released after the lock is.
  void Store(std::shared_ptr<T> value) {
    const std::scoped_lock lock(mutex_);
    value_.swap(value);
  }

 private:
  mutable std::mutex mutex_;
  std::shared_ptr<T> value_;
};

}  // namespace blinktrack
