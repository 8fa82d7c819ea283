#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "server/hub/mailbox.h"
#include "server/pipelines/samples.h"

namespace blinktrack {

// Gives each sample to its subscribers' mailboxes. Nothing upstream ever waits for a client. Any
// thread may call it.
class Hub {
 public:
  // Leaves the hub when it is destroyed, after which its `wake` is never called.
  using Subscription = std::unique_ptr<Mailbox, std::function<void(Mailbox*)>>;

  struct Activity {
    uint64_t samples = 0;
    double rate_hz = 0;
  };

  explicit Hub(std::vector<Topic> topics);

  // Other calls name a topic by its place in this list.
  const std::vector<Topic>& topics() const { return topics_; }
  size_t IndexOf(std::string_view source, SampleKind kind) const {
    return index_.at({source, kind});
  }

  void Publish(const Sample& sample);
  Subscription Subscribe(const std::vector<size_t>& topics, bool latest_only,
                         std::function<void()> wake);

  // Null before the topic's first sample, and for pictures.
  LetterPtr Latest(size_t topic) const;
  Activity ActivityOf(size_t topic, Time now) const;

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
    Tally now;
    Tally recent;  // Up to one window old.
    Tally older;   // A window before that.
  };

  const std::vector<Topic> topics_;
  std::map<std::pair<std::string_view, SampleKind>, size_t> index_;
  std::deque<Line> lines_;
};

}  // namespace blinktrack
