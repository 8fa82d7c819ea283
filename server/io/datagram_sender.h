#pragma once

#include <sys/socket.h>

#include "device-backends/base/clock.h"
#include "device-backends/core/wire.h"
#include "server/io/socket.h"

namespace blinktrack {

// Sends UDP to a name that may not exist yet, and never waits for the receiver. Only looking the
// name up can take time. It belongs to one thread.
class DatagramSender {
 public:
  explicit DatagramSender(Address to) : to_(std::move(to)) {}

  absl::Status Send(ByteSpan datagram);

 private:
  absl::Status Open();

  const Address to_;
  UniqueFd socket_;
  sockaddr_storage peer_{};
  socklen_t peer_size_ = 0;
  absl::Status opened_;
  Time retry_at_;
};

}  // namespace blinktrack
