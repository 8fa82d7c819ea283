// A list of callbacks to run when something changes (observer pattern). Any thread may call it.
#pragma once

#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <utility>

namespace blinktrack {

class Signal {
 public:
  // Destroying a Watch removes its callback, which is then never called.
  using Watch = std::shared_ptr<void>;

  // `on_change` runs on the thread that made the change, and must not block.
  Watch Add(std::function<void()> on_change) {
    const std::scoped_lock lock(mutex_);
    const auto added = watchers_.insert(watchers_.end(), std::move(on_change));
    return {nullptr, [this, added](void* /*unused*/) {
              const std::scoped_lock leaving(mutex_);
              watchers_.erase(added);
            }};
  }

  void Raise() {
    const std::scoped_lock lock(mutex_);
    for (const auto& on_change : watchers_) on_change();
  }

 private:
  std::mutex mutex_;
  std::list<std::function<void()>> watchers_;
};

}  // namespace blinktrack
