// Answers the calls that relays forward, on a thread of its own. They are authorised like any other
// call. Any thread may call OnMessage.
#pragma once

#include <map>

#include "blinktrack/v1/tunnel.pb.h"
#include "server/api/core/api.h"
#include "server/cluster/broker.h"

namespace blinktrack {

class RelayCallServer {
 public:
  // A call is cancelled if its relay sends no keep-alive for this long.
  static constexpr std::chrono::seconds kLeaseTimeout{3};

  // While `allowed` gives an error, every new call ends with it.
  RelayCallServer(Broker& broker, const Api& api, std::function<absl::Status()> allowed);
  ~RelayCallServer();

  void OnMessage(const BrokerMessage& message);

 private:
  struct Call {
    std::unique_ptr<ResponseStream> stream;
    bool asked = true;
    Time last_received;
    uint32_t sent = 0;
  };

  std::optional<Time> Tick(Time now);
  void OnRequest(const std::string& reply, const v1::TunnelRequest& request, Time now);
  void Answer(const std::string& reply, const ResponseStream::Step& step);

  Broker& broker_;
  const Api& api_;
  const std::function<absl::Status()> allowed_;
  std::mutex mutex_;
  std::vector<std::pair<std::string, v1::TunnelRequest>> requests_;
  // By reply subject. Used only on the timer's thread.
  std::map<std::string, Call> calls_;
  DeadlineTimer timer_;
};

}  // namespace blinktrack
