#pragma once

#include <sys/socket.h>

#include <utility>

#include "device-backends/core/clock.h"
#include "server/access/address.h"

namespace blinktrack {

// A file descriptor that is closed with it.
class Descriptor {
 public:
  explicit Descriptor(int fd = -1) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~Descriptor();

  int get() const { return fd_; }

 private:
  int fd_;
};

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

}  // namespace blinktrack
