// One connection to a NATS broker, which does not reconnect once lost. Any thread may publish.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include <atomic>
#include "server/config/config.h"

struct __natsConnection;  // NOLINT(bugprone-reserved-identifier, readability-identifier-naming)

namespace blinktrack {

// A received message. The views are valid only during the handler's call.
struct BrokerMessage {
  bool ParseInto(auto& message) const {
    return message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
  }

  std::string_view subject;
  std::string_view reply;
  std::string_view bytes;
};

class NatsConnection {
 public:
  using Handler = std::function<void(const BrokerMessage&)>;

  // Validates the credential files without connecting.
  static absl::Status Check(const ClusterConfig& config);
  static absl::StatusOr<std::unique_ptr<NatsConnection>> Open(const ClusterConfig& config,
                                                              const std::string& url,
                                                              const std::string& host);

  explicit NatsConnection(__natsConnection* connection) : connection_(connection) {}
  ~NatsConnection();

  // The handler runs on a thread of its own, until Close returns.
  void Subscribe(const std::string& subject, Handler handler);
  // Returns once the broker has received everything sent so far.
  absl::Status Flush();
  // If the broker stops reading, blocks for half a second and then drops the connection.
  void Publish(const std::string& subject, std::string_view bytes, const std::string& reply = "");
  bool lost() const;
  size_t max_payload() const;
  // Why the broker last refused a message or a subscription, or empty. That ends no connection.
  std::string last_refusal() const;
  void Close();

 private:
  __natsConnection* const connection_;
  std::atomic<int> oversized_bytes_ = 0;  // Of the first message that was too large.
  std::vector<std::jthread> listeners_;
};

}  // namespace blinktrack
