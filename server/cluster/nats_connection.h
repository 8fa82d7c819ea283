#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "server/config/config.h"

struct __natsConnection;  // NOLINT(bugprone-reserved-identifier, readability-identifier-naming)

namespace blinktrack {

// Valid for the length of a call.
struct BrokerMessage {
  bool ParseInto(auto& message) const {
    return message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
  }

  std::string_view subject;
  std::string_view reply;
  std::string_view bytes;
};

// One connection to a broker, which is never made again once it is lost. Any thread may publish.
class NatsConnection {
 public:
  using Handler = std::function<void(const BrokerMessage&)>;

  // Finds what is wrong with the files of credentials, and opens nothing.
  static absl::Status Check(const ClusterConfig& config);
  static absl::StatusOr<std::unique_ptr<NatsConnection>> Open(const ClusterConfig& config,
                                                              const std::string& url);

  explicit NatsConnection(__natsConnection* connection) : connection_(connection) {}
  ~NatsConnection();

  // The handler runs on a thread of its own, until Close returns.
  void Subscribe(const std::string& subject, Handler handler);
  // Returns once the broker has heard all that went before.
  absl::Status Flush();
  // A broker that does not read holds this up for half a second, and then loses its connection.
  void Publish(const std::string& subject, std::string_view bytes, const std::string& reply = "");
  bool lost() const;
  void Close();

 private:
  __natsConnection* const connection_;
  std::vector<std::jthread> listeners_;
};

}  // namespace blinktrack
