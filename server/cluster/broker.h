#pragma once

#include <array>
#include <mutex>

#include "server/cluster/nats_connection.h"
#include "server/io/deadline_timer.h"
#include "server/io/signal.h"

namespace blinktrack {

// Stays connected to a NATS broker. What is published while it is away is dropped. Any thread may
// call it, but none that serves a device or a client may publish, which can wait.
class Broker {
 public:
  // Each has a connection, so that no sample waits behind a picture.
  enum class Lane : uint8_t { kPrompt, kBulk };

  static absl::Status Check(const ClusterConfig& config);

  explicit Broker(ClusterConfig config) : config_(std::move(config)) {}
  ~Broker() { Stop(); }

  // Before Start. The handler runs on a thread of its own, until Stop returns.
  void Subscribe(Lane lane, std::string subject, NatsConnection::Handler handler);
  void Start();
  void Stop();

  void Publish(Lane lane, const std::string& subject, std::string_view bytes,
               const std::string& reply = "");
  // Why it is not connected, or nothing.
  std::string problem() const;
  // Raised when it connects or is lost.
  Signal& changed() { return changed_; }
  const ClusterConfig& config() const { return config_; }
  // It is on this machine, or it asks who its clients are.
  bool IsPrivate() const;

 private:
  using Link = std::array<std::shared_ptr<NatsConnection>, 2>;  // By lane.
  struct Subscription {
    Lane lane;
    std::string subject;
    NatsConnection::Handler handler;
  };

  Time Tick();
  absl::Status Connect(const std::string& url);
  void Disconnect(std::string problem);

  const ClusterConfig config_;
  std::vector<Subscription> subscriptions_;
  Signal changed_;
  mutable std::mutex mutex_;
  Link link_;
  std::string problem_ = "the broker has not answered yet.";
  // These belong to the timer's thread.
  size_t attempts_ = 0;
  std::string logged_;
  std::optional<DeadlineTimer> timer_;
};

}  // namespace blinktrack
