#include "server/hub/subscriber_queue.h"

#include <algorithm>
#include <utility>

namespace blinktrack {

SubscriberQueue::SubscriberQueue(bool latest_only, std::function<void()> wake)
    : latest_only_(latest_only), wake_(std::move(wake)) {}

void SubscriberQueue::AllowDirectWrites(DirectWrite write) {
  direct_write_ = std::move(write);
  allows_direct_writes_ = true;
}

void SubscriberQueue::WriteDirectlyOrWake() const {
  if (!allows_direct_writes_ || !direct_write_()) wake_();
}

SubscriberQueue::PutOutcome SubscriberQueue::Put(const SharedSamplePtr& shared) {
  std::optional<size_t> dropped;
  const std::scoped_lock lock(mutex_);
  const bool was_empty = samples_.empty();
  samples_.push_back(shared);
  if (shared->topic >= queued_counts_.size()) queued_counts_.resize(shared->topic + 1);
  const bool supersedes = ++queued_counts_[shared->topic] > 1;
  if (latest_only_ ? supersedes : samples_.size() > kCapacity) {
    const auto oldest = std::ranges::find_if(
        samples_, [&](const SharedSamplePtr& each) { return queued_counts_[each->topic] > 1; });
    if (oldest != samples_.end()) {
      dropped = (*oldest)->topic;
      --queued_counts_[*dropped];
      samples_.erase(oldest);
      ++skipped_;
    }
  }
  return {was_empty, dropped};
}

SubscriberQueue::Delivery SubscriberQueue::Take(size_t max_bytes) {
  const std::scoped_lock lock(mutex_);
  Delivery delivery = {.skipped = std::exchange(skipped_, 0), .closed = closed_};
  for (size_t bytes = 0; !samples_.empty() && bytes < max_bytes; samples_.pop_front()) {
    bytes += std::max(samples_.front()->content.size(), samples_.front()->colour_content.size());
    --queued_counts_[samples_.front()->topic];
    delivery.samples.push_back(std::move(samples_.front()));
  }
  return delivery;
}

void SubscriberQueue::Close() {
  std::unique_lock lock(mutex_);
  closed_ = true;
  lock.unlock();
  wake_();
}

}  // namespace blinktrack
