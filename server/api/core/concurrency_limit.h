// A non-blocking counting semaphore. Any thread may call it, and it must outlive its permits.
#pragma once

#include <atomic>
#include <memory>

namespace blinktrack {

class ConcurrencyLimit {
 public:
  explicit ConcurrencyLimit(int count) : count_(count) {}

  // Returns a permit that is released when destroyed, or null if all are taken.
  std::shared_ptr<void> Take() {
    const bool free = ++taken_ <= count_;
    std::shared_ptr<void> permit(this, [](ConcurrencyLimit* limit) { --limit->taken_; });
    return free ? std::move(permit) : nullptr;
  }

  int count() const { return count_; }
  void set_count(int count) { count_ = count; }
  int taken() const { return taken_; }

 private:
  std::atomic<int> count_;
  std::atomic<int> taken_ = 0;
};

}  // namespace blinktrack
