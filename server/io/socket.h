#pragma once

#include <sys/socket.h>

#include <utility>

#include "device-backends/base/clock.h"
#include "server/io/address.h"
#include "server/io/unique_fd.h"

namespace blinktrack {

// Wakes a thread that waits in poll. Any thread may ring it.
class EventFd {
 public:
  EventFd();
  void Signal() const;
  void Clear() const;
  int fd() const { return event_.get(); }

 private:
  UniqueFd event_;
};

// As a time-out for poll.
int MillisecondsUntil(Time time);

// Makes a TCP socket send at once, and notice within a minute that its peer has vanished.
void TuneForSamples(const UniqueFd& socket);

// A non-blocking socket of this type at this address, which listens if it is a stream. A port of 0
// is replaced by the one taken.
absl::StatusOr<UniqueFd> Bind(Address& address, int type, int family = AF_UNSPEC);

// Breaks every connection that this process accepted on a port. Their owners still close them.
void HangUpOnClients(int port);

}  // namespace blinktrack
