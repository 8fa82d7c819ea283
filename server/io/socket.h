#pragma once

#include <sys/socket.h>

#include <utility>

#include "device-backends/base/clock.h"
#include "server/io/address.h"
#include "server/io/unique_fd.h"

namespace blinktrack {

// Wakes a thread that waits in poll. Any thread may ring it.
class Bell {
 public:
  Bell();
  void Ring() const;
  void Hush() const;
  int fd() const { return event_.get(); }

 private:
  Descriptor event_;
};

// As a time-out for poll.
int MillisecondsUntil(Time time);

// Makes a TCP socket send at once, and notice within a minute that its peer has vanished.
void TuneForSamples(const Descriptor& socket);

// A non-blocking socket of this type at this address, which listens if it is a stream. A port of 0
// is replaced by the one taken.
absl::StatusOr<Descriptor> Bind(Address& address, int type, int family = AF_UNSPEC);

// Breaks every connection that this process accepted on a port. Their owners still close them.
void HangUpOnClients(int port);

}  // namespace blinktrack
