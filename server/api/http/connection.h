#pragma once

#include <span>

#include "server/api/core/tls.h"
#include "server/io/socket.h"

struct ssl_st;

namespace blinktrack {

// A client's socket, with or without TLS, on which nothing waits past a deadline or a stop. It
// belongs to one thread.
class Connection {
 public:
  enum class Event : uint8_t { kNothing, kInput, kStop };

  Connection(UniqueFd socket, const Tls& tls, const EventFd& stop);

  void SetTimeout(Duration timeout) { deadline_ = Now() + timeout; }
  // Waits for the client, the bell, the time or the server's stop.
  Event Await(const EventFd& event, Time until);

  // These return 0 once it has failed, ended or run out of time.
  size_t Read(std::span<char> buffer);
  size_t Write(std::span<const char> bytes);

 private:
  // Returns what `attempt` does, once that is no longer to wait.
  template <typename Attempt>
  size_t Retry(int16_t events, const Attempt& attempt);

  UniqueFd socket_;
  const EventFd& stop_;
  std::unique_ptr<ssl_st, void (*)(ssl_st*)> ssl_;
  Time deadline_;
};

}  // namespace blinktrack
