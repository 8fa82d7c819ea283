#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include <shared_mutex>
#include "server/hub/histogram.h"
#include "server/hub/subscriber_queue.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

// Which topics a subscriber wants. An empty list means all.
struct Interest {
  bool Covers(const Topic& topic) const;

  std::vector<SampleKind> kinds;
  std::vector<std::string> sources;
  bool colour = false;  // Of pictures that have it.
};

// Gives each sample to its subscribers' mailboxes. Nothing upstream ever waits for a client. Any
// thread may call it.
class Hub : public SampleSink {
 public:
  // Leaves the hub when it is destroyed, after which its `wake` is never called.
  using Subscription = std::unique_ptr<Mailbox, std::function<void(Mailbox*)>>;

  struct Activity {
    uint64_t samples = 0;
    double rate_hz = 0;
    size_t subscribers = 0;
  };

  struct Meters {
    DelayHistogram to_hub;
    DelayHistogram to_client;  // Whoever delivers a letter adds to it.
    std::atomic<uint64_t> skipped = 0;
    std::atomic<uint64_t> missed = 0;  // Exposures that gave no blob frame.
    std::atomic<uint64_t> lost_on_broker = 0;
  };

  static constexpr size_t kMostTopics = 8192;

  explicit Hub(const std::vector<Topic>& topics);

  // Other calls name a topic by its place in the list, which only grows.
  size_t size() const { return size_; }
  const Topic& topic(size_t index) const { return lines_.at(index)->topic; }
  size_t IndexOf(std::string_view source, SampleKind kind) const;
  // Returns its place, whether or not it is new, unless the list is full.
  std::optional<size_t> Add(const Topic& topic);

  void Publish(const Sample& sample) override;
  // For a sample that is already a message.
  void Post(size_t topic, v1::Sample sample, Time received);

  // Topics that are added later are included.
  Subscription Subscribe(Interest interest, bool latest_only, std::function<void()> wake);

  // Null before the topic's first sample, and for pictures.
  LetterPtr Latest(size_t topic) const;
  Activity ActivityOf(size_t topic, Time now) const;
  Meters& meters(size_t topic) const { return lines_.at(topic)->meters; }

 private:
  // The count of samples at one time.
  struct Tally {
    Time time;
    uint64_t samples = 0;
  };

  struct Line {
    void Join(Mailbox* mailbox, const Interest& interest);
    void Leave(Mailbox* mailbox, const Interest& interest);

    Topic topic;
    mutable std::mutex mutex;
    std::vector<Mailbox*> mailboxes;
    // How many of them take pictures in each form.
    std::atomic<int> in_grey = 0;
    std::atomic<int> in_colour = 0;
    LetterPtr latest;
    mutable Meters meters;
    std::optional<int64_t> exposure;
    Tally now;
    Tally recent;  // Up to one window old.
    Tally older;   // A window before that.
  };

  // Returns the letter that it replaces as the latest, to be freed after the lock.
  LetterPtr DeliverLocked(Line& line, LetterPtr letter, Time received);

  std::vector<std::unique_ptr<Line>> lines_{kMostTopics};
  std::atomic<size_t> size_ = 0;
  mutable std::shared_mutex index_mutex_;
  std::map<std::pair<std::string_view, SampleKind>, size_t> index_;
  std::mutex members_mutex_;  // Taken before any other.
  std::map<Mailbox*, Interest> members_;
};

}  // namespace blinktrack
