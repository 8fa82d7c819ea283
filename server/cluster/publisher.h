// Publishes a server's own samples and status on the broker, and answers clock probes. It is a
// subscriber of the hub, with a thread of its own.
#pragma once

#include <atomic>

#include "server/api/handlers/services.h"
#include "server/cluster/broker.h"

namespace blinktrack {

class Publisher {
 public:
  Publisher(Broker& broker, ServerView view);
  ~Publisher();

  // Sends queued samples, and announces that the server is leaving.
  void Finish();
  // True while an older server has the same name, during which nothing is published.
  bool muted() const { return Now() < muted_until_.load(); }

 private:
  Time Tick(Time now);
  void Announce();
  void SendStatus();
  void OnSameName(const BrokerMessage& message);
  void OnClockProbe(const BrokerMessage& message);

  Broker& broker_;
  const ServerView view_;
  const int64_t started_ = Now().time_since_epoch().count();
  std::vector<std::string> subjects_;  // By topic, as far as needed. Guarded by `mutex_`.
  std::atomic<Time> muted_until_ = Time();
  std::atomic<Time> status_due_ = Time();
  std::mutex mutex_;  // Serialises sending, and guards `leaving_` and `queue_`.
  bool leaving_ = false;
  Hub::Subscription queue_;
  DeadlineTimer timer_;
  std::vector<Signal::Watch> watches_;
};

}  // namespace blinktrack
