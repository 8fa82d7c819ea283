#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "server/hub/histogram.h"
#include "server/hub/mailbox.h"
#include "server/pipelines/samples.h"

namespace blinktrack {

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
  };

  explicit Hub(std::vector<Topic> topics);

  // Other calls name a topic by its place in this list.
  const std::vector<Topic>& topics() const { return topics_; }
  size_t IndexOf(std::string_view source, SampleKind kind) const {
    return index_.at({source, kind});
  }

  void Publish(const Sample& sample) override;
  Subscription Subscribe(const std::vector<size_t>& topics, bool latest_only,
                         std::function<void()> wake);

  // Null before the topic's first sample, and for pictures.
  LetterPtr Latest(size_t topic) const;
  Activity ActivityOf(size_t topic, Time now) const;
  Meters& meters(size_t topic) const { return lines_.at(topic).meters; }

 private:
  // The count of samples at one time.
  struct Tally {
    Time time;
    uint64_t samples = 0;
  };

  struct Line {
    mutable std::mutex mutex;
    std::vector<Mailbox*> mailboxes;
    std::atomic<bool> wanted = false;  // There are any.
    LetterPtr latest;
    mutable Meters meters;
    std::optional<int64_t> exposure;
    Tally now;
    Tally recent;  // Up to one window old.
    Tally older;   // A window before that.
  };

  const std::vector<Topic> topics_;
  std::map<std::pair<std::string_view, SampleKind>, size_t> index_;
  std::deque<Line> lines_;
};

}  // namespace blinktrack
