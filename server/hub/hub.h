// Publish/subscribe for samples: puts each one in the queue of every subscriber to its topic. A
// publisher never waits for a client. Any thread may call it.
#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <string>
#include <vector>

#include "server/hub/histogram.h"
#include "server/hub/renumberer.h"
#include "server/hub/subscriber_queue.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

// Which topics a subscriber wants. An empty list means all.
struct Interest {
  bool Covers(const Topic& topic) const;

  std::vector<SampleKind> kinds;
  std::vector<std::string> sources;
  bool colour = false;  // Wants pictures in colour, where they have any.
};

class Hub : public SampleSink {
 public:
  // Unsubscribes when destroyed, after which its `wake` is never called.
  using Subscription = std::unique_ptr<SubscriberQueue, std::function<void(SubscriberQueue*)>>;

  struct Activity {
    uint64_t samples = 0;
    double rate_hz = 0;
    size_t subscribers = 0;
  };

  struct Meters {
    DelayHistogram to_hub;
    DelayHistogram to_client;  // Updated by the code that sends a sample to a client.
    DelayHistogram queued;     // From publishing until the write to a client.
    std::atomic<uint64_t> skipped = 0;
    std::atomic<uint64_t> missed = 0;  // Exposures that gave no blob frame.
    std::atomic<uint64_t> lost_on_broker = 0;
  };

  static constexpr size_t kMaxTopics = 8192;
  // A publisher writes each sample to at most this many subscribers itself. That takes it tens of
  // microseconds for each, so the rest are left to their own threads.
  static constexpr size_t kMaxDirectWrites = 2;

  explicit Hub(const std::vector<Topic>& topics = {});

  // Other calls name a topic by its index. An index stays valid after Retire.
  size_t size() const { return size_; }
  const Topic& topic(size_t index) const { return topics_.at(index)->topic; }
  size_t IndexOf(std::string_view source, SampleKind kind) const;
  // Returns the index of the new or existing topic, or nothing if there is no room for a new one.
  std::optional<size_t> Add(const Topic& topic);

  // Marks a topic as gone until it is added again. A subscription that names its sources is closed
  // once all of those are gone.
  void Retire(const Topic& topic);
  bool retired(size_t index) const { return topics_.at(index)->retired; }
  // The topics that are not retired.
  std::vector<Topic> topics() const;

  // Until this time a topic that is missing may only be late, as when a relay has just started.
  void ExpectTopicsUntil(Time time) { complete_at_ = time; }
  bool expects_topics() const { return size_ == 0 || Now() < complete_at_.load(); }

  // One thread at a time publishes to each topic.
  void Publish(const Sample& sample) override;
  bool WantsColourFrom(std::string_view source) override;
  // Publishes another server's sample.
  void Post(size_t topic, v1::Sample sample, Time received);

  // The subscription also covers matching topics that are added later.
  Subscription Subscribe(Interest interest, bool latest_only, std::function<void()> wake);

  // Null before the topic's first sample, and for pictures.
  SharedSamplePtr Latest(size_t topic) const;
  Activity ActivityOf(size_t topic, Time now) const;
  Meters& meters(size_t topic) const { return topics_.at(topic)->meters; }

 private:
  // The count of samples at one time.
  struct SampleCount {
    Time time;
    uint64_t samples = 0;
  };

  struct TopicState {
    void Join(SubscriberQueue* queue, const Interest& interest);
    void Leave(SubscriberQueue* queue, const Interest& interest);

    Topic topic;
    std::atomic<bool> retired = false;
    Renumberer renumberer;  // Only the publisher uses it.
    mutable std::mutex mutex;
    std::vector<SubscriberQueue*> queues;
    // How many subscribers take pictures in each form.
    std::atomic<int> grey_subscribers = 0;
    std::atomic<int> colour_subscribers = 0;
    SharedSamplePtr latest;
    mutable Meters meters;
    std::optional<int64_t> exposure;
    SampleCount now;
    SampleCount recent;  // Up to one window old.
    SampleCount older;   // A window before that.
  };

  void FanOutLocked(const TopicState& state, const SharedSamplePtr& shared);
  // Returns the sample to release, normally the previous latest, so that it is freed after
  // unlocking.
  SharedSamplePtr DeliverLocked(TopicState& state, SharedSamplePtr shared, Time received);

  std::vector<std::unique_ptr<TopicState>> topics_{kMaxTopics};
  std::atomic<size_t> size_ = 0;
  std::atomic<Time> complete_at_ = Time();
  mutable std::shared_mutex index_mutex_;
  std::map<std::pair<std::string_view, SampleKind>, size_t> index_;
  std::mutex subscribers_mutex_;  // Locked before any other mutex.
  std::map<SubscriberQueue*, Interest> subscribers_;
};

}  // namespace blinktrack
