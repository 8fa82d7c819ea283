#include "server/io/datagram_sender.h"

#include <netdb.h>

#include <cstring>
#include <memory>
#include <system_error>

#include "device-backends/base/status.h"

namespace blinktrack {

absl::Status DatagramSender::Open() {
  const addrinfo hints = {.ai_socktype = SOCK_DGRAM};
  addrinfo* found = nullptr;
  if (const int error =
          getaddrinfo(to_.host.c_str(), std::to_string(to_.port).c_str(), &hints, &found))
    return absl::UnavailableError(gai_strerror(error));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owned(found, freeaddrinfo);
  // Prefer IPv4: most receivers of the output protocols listen on nothing else.
  const addrinfo* chosen = found;
  for (const addrinfo* each = found; each != nullptr && chosen->ai_family != AF_INET;
       each = each->ai_next) {
    if (each->ai_family == AF_INET) chosen = each;
  }
  socket_ = UniqueFd(socket(chosen->ai_family, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const int on = 1;
  setsockopt(socket_.get(), SOL_SOCKET, SO_BROADCAST, &on, sizeof on);
  peer_size_ = chosen->ai_addrlen;
  std::memcpy(&peer_, chosen->ai_addr, peer_size_);
  return absl::OkStatus();
}

absl::Status DatagramSender::Send(ByteSpan datagram) {
  constexpr std::chrono::seconds kLookUpInterval{2};
  if (socket_.get() < 0 && Now() >= retry_at_) {
    opened_ = Open();
    retry_at_ = Now() + kLookUpInterval;
  }
  RETURN_IF_ERROR(opened_);
  if (sendto(socket_.get(), datagram.data(), datagram.size(), 0,
             reinterpret_cast<const sockaddr*>(&peer_), peer_size_) >= 0)
    return absl::OkStatus();
  return absl::UnavailableError(std::generic_category().message(errno));
}

}  // namespace blinktrack
