// Sends UDP datagrams to one address, retrying the name lookup until it succeeds. Only that lookup
// can block. One thread at a time calls it.
#pragma once

#include <sys/socket.h>

#include "device-backends/base/clock.h"
#include "device-backends/core/wire.h"
#include "server/io/socket.h"

namespace blinktrack {

class DatagramSender {
 public:
  explicit DatagramSender(Address to) : to_(std::move(to)) {}

  absl::Status Send(ByteSpan datagram);
  // From then on, Send does not block.
  bool resolved() const { return socket_.get() >= 0; }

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
