// Multiplexes one client's calls over a message transport, such as a WebSocket. The client asks for
// each response, so nothing queues up. It belongs to its transport's thread.
#pragma once

#include <map>
#include <mutex>
#include <set>

#include "blinktrack/v1/tunnel.pb.h"
#include "server/api/core/api.h"

namespace blinktrack {

class Tunnel {
 public:
  static constexpr size_t kMaxCalls = 256;

  // `wake` says that Next may have something.
  Tunnel(const Api& api, Wake wake) : api_(api), wake_(std::move(wake)) {}

  // Returns false if the client has too many calls open.
  bool OnRequest(const v1::TunnelRequest& request);
  std::optional<v1::TunnelResponse> Next();

  // When Next may have something without a wake.
  std::optional<Time> deadline() const;
  bool empty() const { return calls_.empty(); }

 private:
  struct Call {
    std::unique_ptr<ResponseStream> stream;
    bool asked = true;
    std::optional<Time> poll_at;
  };

  void MarkReady(uint32_t call);

  const Api& api_;
  const Wake wake_;
  std::mutex mutex_;
  std::set<uint32_t> ready_;
  uint32_t served_ = 0;  // The call polled last, for round-robin order.
  std::map<uint32_t, Call> calls_;
};

}  // namespace blinktrack
