// A client of a NATS broker that reconnects by itself, and drops what is published while it is
// disconnected. Any thread may call it, but Publish can block, so not on a device or client thread.
#pragma once

#include <array>
#include <mutex>

#include <atomic>
#include <set>
#include "server/cluster/nats_connection.h"
#include "server/io/deadline_timer.h"
#include "server/io/signal.h"

namespace blinktrack {

class Broker {
 public:
  // Each lane has its own connection, so that no sample waits behind a picture.
  enum class Lane : uint8_t { kLowLatency, kBulk };

  static absl::Status Check(const ClusterConfig& config);

  explicit Broker(ClusterConfig config) : config_(std::move(config)) {}
  ~Broker() { Stop(); }

  // The handler runs on a thread of its own, until Stop returns.
  void Subscribe(Lane lane, std::string subject, NatsConnection::Handler handler);
  void Start();
  void Stop();

  void Publish(Lane lane, const std::string& subject, std::string_view bytes,
               const std::string& reply = "");
  // Why the broker is not connected, or empty if it is.
  std::string problem() const;
  // The largest message that the broker takes, as far as is known.
  size_t max_payload() const { return max_payload_; }
  // Raised on connection and on disconnection.
  Signal& changed() { return changed_; }
  const ClusterConfig& config() const { return config_; }
  // True if the broker is on loopback, or is given credentials.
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
  void SubscribeToNew(const Link& link);
  void LogRefusals();
  void Disconnect(std::string problem);

  const ClusterConfig config_;
  Signal changed_;
  std::atomic<size_t> max_payload_ = 1 << 20;  // A broker's default.
  mutable std::mutex mutex_;
  std::vector<Subscription> subscriptions_;
  Link link_;
  std::string problem_ = "the broker has not answered yet.";
  // The next four are used only on the timer's thread.
  size_t subscribed_ = 0;  // How many of the subscriptions the link has.
  std::set<std::string> logged_refusals_;
  size_t attempts_ = 0;
  std::string logged_;
  std::optional<DeadlineTimer> timer_;
};

}  // namespace blinktrack
