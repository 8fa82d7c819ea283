#include "server/hub/subscriber_queue.h"

#include <algorithm>
#include <utility>

namespace blinktrack {

Mailbox::Mailbox(bool latest_only, std::function<void()> wake)
    : latest_only_(latest_only), wake_(std::move(wake)) {}

std::optional<size_t> Mailbox::Put(const LetterPtr& letter) {
  std::optional<size_t> dropped;
  std::unique_lock lock(mutex_);
  const bool was_empty = letters_.empty();
  letters_.push_back(letter);
  if (letter->topic >= waiting_.size()) waiting_.resize(letter->topic + 1);
  const bool supersedes = ++waiting_[letter->topic] > 1;
  if (latest_only_ ? supersedes : letters_.size() > kCapacity) {
    const auto oldest = std::ranges::find_if(
        letters_, [&](const LetterPtr& each) { return waiting_[each->topic] > 1; });
    if (oldest != letters_.end()) {
      dropped = (*oldest)->topic;
      --waiting_[*dropped];
      letters_.erase(oldest);
      ++skipped_;
    }
  }
  lock.unlock();
  if (was_empty) wake_();
  return dropped;
}

Mailbox::Delivery Mailbox::Take(size_t most_bytes) {
  const std::scoped_lock lock(mutex_);
  Delivery delivery = {.skipped = std::exchange(skipped_, 0)};
  for (size_t bytes = 0; !letters_.empty() && bytes < most_bytes; letters_.pop_front()) {
    bytes += std::max(letters_.front()->content.size(), letters_.front()->colour_content.size());
    --waiting_[letters_.front()->topic];
    delivery.letters.push_back(std::move(letters_.front()));
  }
  return delivery;
}

}  // namespace blinktrack
