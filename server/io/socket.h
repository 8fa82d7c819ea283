// Helpers for sockets and poll loops.
#pragma once

#include <sys/socket.h>

#include <atomic>

#include "device-backends/base/clock.h"
#include "server/io/address.h"
#include "server/io/unique_fd.h"

namespace blinktrack {

// Wakes a thread that waits in poll. Any thread may signal it.
class EventFd {
 public:
  EventFd();
  void Signal() const;
  // The woken thread calls this before it looks for work.
  void Clear() const;
  int fd() const { return event_.get(); }

 private:
  UniqueFd event_;
  mutable std::atomic<bool> signalled_ = false;  // Saves the system call of a repeated signal.
};

// Returns a timeout for poll.
int MillisecondsUntil(Time time);

// Disables Nagle's algorithm, and sets TCP keep-alive to detect a dead peer within a minute.
void SetNoDelayAndKeepAlive(const UniqueFd& socket);

// Returns a bound, non-blocking socket, which listens if `type` is SOCK_STREAM. A port of 0 in
// `address` is replaced by the one assigned. AlreadyExists means that the port is taken.
absl::StatusOr<UniqueFd> Bind(Address& address, int type, int family = AF_UNSPEC);

// Breaks every connection that this process accepted at an address. Their owners still close them.
void HangUpOnClients(const Address& address);

}  // namespace blinktrack
