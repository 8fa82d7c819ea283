#pragma once

#include <map>

#include "blinktrack/v1/tunnel.pb.h"
#include "server/api/core/api.h"
#include "server/cluster/broker.h"

namespace blinktrack {

// Answers the calls that relays pass on. They go through the same gate as any other. It has a
// thread of its own.
class RelayCallServer {
 public:
  // A relay asks after each of its calls more often than this, and one that does not is gone.
  static constexpr std::chrono::seconds kLease{3};

  // Unless `refusal` is OK, every call ends with it.
  RelayCallServer(Broker& broker, const Api& api, absl::Status refusal);
  ~RelayCallServer();

  void OnMessage(const BrokerMessage& message);

 private:
  struct Call {
    std::unique_ptr<ResponseStream> stream;
    bool asked = true;
    Time heard;
    uint32_t sent = 0;
  };

  std::optional<Time> Work(Time now);
  void Take(const std::string& reply, const v1::TunnelRequest& request, Time now);
  void Answer(const std::string& reply, const ResponseStream::Step& step);

  Broker& broker_;
  const Api& api_;
  const absl::Status refusal_;
  std::mutex mutex_;
  std::vector<std::pair<std::string, v1::TunnelRequest>> requests_;
  std::map<std::string, Call>
      calls_;  // By their reply subjects. They belong to the timer's thread.
  DeadlineTimer timer_;
};

}  // namespace blinktrack
