// One subscriber's bounded queue of samples. Any thread may call it, and Put never waits for the
// subscriber.
#pragma once

#include <atomic>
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
  size_t topic = 0;  // Index in the hub.
  Time received;
  v1::Sample sample;
  std::string content;         // The sample's frame or pose, serialised once for everyone.
  std::string colour_content;  // A picture in colour, if it has any and a subscriber wants it.
  bool imported = false;       // It is another server's.
  bool has_colour = false;     // It is a picture from a colour camera.
  Time published = Now();
};

using SharedSamplePtr = std::shared_ptr<const SharedSample>;

class SubscriberQueue {
 public:
  // Four seconds of a wall, or half a second of a headset.
  static constexpr size_t kCapacity = 512;

  struct Delivery {
    std::vector<SharedSamplePtr> samples;  // Oldest first.
    uint64_t skipped = 0;                  // Dropped since the last delivery.
    bool closed = false;                   // The sources that the subscriber named are gone.
  };

  struct PutOutcome {
    bool was_empty = false;  // If so, the caller must wake the subscriber, or write directly.
    std::optional<size_t> dropped;  // The topic of the sample that made room.
  };

  // Takes the queue's samples and sends them on the calling thread, which saves the time that
  // another needs to wake up. It returns false instead of waiting for anything, even for a lock.
  using DirectWrite = std::function<bool()>;

  // `wake` is called when a sample arrives in an empty queue, and must not block. With
  // `latest_only`, the queue keeps only each topic's newest sample.
  SubscriberQueue(bool latest_only, std::function<void()> wake);

  // When full, drops the oldest sample that has a newer one of the same topic in the queue.
  PutOutcome Put(const SharedSamplePtr& shared);
  void Wake() const { wake_(); }
  // May be called once.
  void AllowDirectWrites(DirectWrite write);
  bool allows_direct_writes() const { return allows_direct_writes_; }
  void WriteDirectlyOrWake() const;
  // Takes the oldest samples, up to about `max_bytes`. No wake comes for any that remain.
  Delivery Take(size_t max_bytes);
  void Close();

 private:
  const bool latest_only_;
  const std::function<void()> wake_;
  DirectWrite direct_write_;
  std::atomic<bool> allows_direct_writes_ = false;
  std::mutex mutex_;
  std::deque<SharedSamplePtr> samples_;
  std::vector<uint16_t> queued_counts_;  // Samples in the queue, by topic.
  uint64_t skipped_ = 0;
  bool closed_ = false;
};

}  // namespace blinktrack
