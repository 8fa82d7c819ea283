#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "blinktrack/v1/samples.pb.h"
#include "device-backends/base/clock.h"

namespace blinktrack {

// A sample as it is shared by all its subscribers.
struct SharedSample {
  size_t topic = 0;  // Its place in the hub's list.
  Time received;
  v1::Sample sample;
  std::string content;         // The frame or pose inside it, serialised once for everyone.
  std::string colour_content;  // The same picture in colour, if it has any and someone wants it.
};

using SharedSamplePtr = std::shared_ptr<const SharedSample>;

// One subscriber's bounded queue. Any thread may call it, and Put never waits for the subscriber.
class SubscriberQueue {
 public:
  // Four seconds of a wall, or half a second of a headset.
  static constexpr size_t kCapacity = 512;

  struct Delivery {
    std::vector<SharedSamplePtr> samples;  // Oldest first.
    uint64_t skipped = 0;                  // Dropped since the last delivery.
  };

  // `wake` is called when a letter arrives in an empty box, and must not block. With
  // `latest_only`, the box keeps only each topic's newest letter.
  SubscriberQueue(bool latest_only, std::function<void()> wake);

  // When the box is full the oldest letter goes, unless it is the last word on its topic.
  // Returns the topic of the one that went.
  std::optional<size_t> Put(const SharedSamplePtr& shared);
  // Takes the oldest letters, up to about this size. If it leaves any, no wake will come for them.
  Delivery Take(size_t max_bytes);

 private:
  const bool latest_only_;
  const std::function<void()> wake_;
  std::mutex mutex_;
  std::deque<SharedSamplePtr> samples_;
  std::vector<uint16_t> waiting_;  // By topic.
  uint64_t skipped_ = 0;
};

}  // namespace blinktrack
