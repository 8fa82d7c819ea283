#pragma once

#include <atomic>
#include <memory>

namespace blinktrack {

// Room for a limited number of something. Any thread may call it, and it must outlive its places.
class ConcurrencyLimit {
 public:
  explicit ConcurrencyLimit(int count) : count_(count) {}

  // Held until it is destroyed. Null if all are taken.
  std::shared_ptr<void> Take() {
    const bool free = ++taken_ <= count_;
    std::shared_ptr<void> place(this, [](ConcurrencyLimit* places) { --places->taken_; });
    return free ? std::move(place) : nullptr;
  }

  int count() const { return count_; }
  int taken() const { return taken_; }

 private:
  const int count_;
  std::atomic<int> taken_ = 0;
};

}  // namespace blinktrack
