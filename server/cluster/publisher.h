#pragma once

#include <atomic>

#include "server/api/handlers/services.h"
#include "server/cluster/broker.h"

namespace blinktrack {

// Puts a server's own samples and status on the broker, and answers questions about its clock. It
// is one more subscriber of the hub, with a thread of its own.
class Publisher {
 public:
  // The hub's topics of this moment are the server's own.
  Publisher(Broker& broker, ServerView view);
  ~Publisher();

  // Sends what is waiting, and says that the server is leaving.
  void Finish();
  // A server of the same name was there first.
  bool muted() const { return Now() < muted_until_.load(); }

 private:
  Time Send(Time now);
  void Announce();
  void SendStatus();
  void OnSameName(const BrokerMessage& message);
  void AnswerClock(const BrokerMessage& message);

  Broker& broker_;
  const ServerView view_;
  const int64_t started_ = Now().time_since_epoch().count();
  std::vector<std::string> subjects_;  // By topic.
  std::atomic<Time> muted_until_ = Time();
  std::atomic<Time> status_due_ = Time();
  std::mutex mutex_;  // For sending, and for the two below.
  bool leaving_ = false;
  Hub::Subscription queue_;
  DeadlineTimer timer_;
  std::vector<Signal::Watch> watches_;
};

}  // namespace blinktrack
