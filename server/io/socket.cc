#include "server/io/socket.h"

#include <netdb.h>
#include <netinet/tcp.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <filesystem>
#include <memory>
#include <system_error>

#include "server/io/unix_socket.h"

namespace blinktrack {
namespace {

// Returns -1 for anything but an IP socket.
int LocalPortOf(int fd) {
  sockaddr_in6 local{};  // The port is in the same place in both families.
  socklen_t size = sizeof local;
  getsockname(fd, reinterpret_cast<sockaddr*>(&local), &size);
  return local.sin6_family == AF_INET || local.sin6_family == AF_INET6 ? ntohs(local.sin6_port)
                                                                       : -1;
}

}  // namespace

EventFd::EventFd() : event_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {}

void EventFd::Signal() const {
  if (!signalled_.exchange(true)) eventfd_write(fd(), 1);
}

void EventFd::Clear() const {
  eventfd_t count = 0;
  if (eventfd_read(fd(), &count) == 0) signalled_.exchange(false);
}

int MillisecondsUntil(Time time) {
  return static_cast<int>(std::clamp<int64_t>(
      std::chrono::ceil<std::chrono::milliseconds>(time - Now()).count(), 0, 3'600'000));
}

void SetNoDelayAndKeepAlive(const UniqueFd& socket) {
  for (const auto [level, option, value] : {std::array<int, 3>{IPPROTO_TCP, TCP_NODELAY, 1},
                                            {SOL_SOCKET, SO_KEEPALIVE, 1},
                                            {IPPROTO_TCP, TCP_KEEPIDLE, /*seconds*/ 20},
                                            {IPPROTO_TCP, TCP_KEEPINTVL, /*seconds*/ 4}})
    setsockopt(socket.get(), level, option, &value, sizeof value);
}

absl::StatusOr<UniqueFd> Bind(Address& address, int type, int family) {
  const auto failure = [&](const std::string& cause) {
    return absl::UnavailableError(
        fmt::format("cannot listen on {}: {}.", address.ToString(), cause));
  };
  const addrinfo hints = {.ai_flags = AI_PASSIVE, .ai_family = family, .ai_socktype = type};
  addrinfo* found = nullptr;
  if (const int error =
          getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found))
    return failure(gai_strerror(error));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owned(found, freeaddrinfo);

  UniqueFd bound(socket(found->ai_family, type | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const int reuse = type == SOCK_STREAM ? 1 : 0;
  setsockopt(bound.get(), SOL_SOCKET, SO_REUSEADDR, &reuse, sizeof reuse);
  const int ipv6_only = 0;
  setsockopt(bound.get(), IPPROTO_IPV6, IPV6_V6ONLY, &ipv6_only, sizeof ipv6_only);
  if (bind(bound.get(), found->ai_addr, found->ai_addrlen) != 0 ||
      (type == SOCK_STREAM && listen(bound.get(), SOMAXCONN) != 0)) {
    const int error = errno;
    const absl::Status status = failure(std::generic_category().message(error));
    return error == EADDRINUSE ? absl::AlreadyExistsError(status.message()) : status;
  }
  address.port = LocalPortOf(bound.get());
  return bound;
}

void HangUpOnClients(const Address& address) {
  std::error_code unlisted;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", unlisted)) {
    const int fd = std::stoi(entry.path().filename());
    if (address.socket_file.empty() ? LocalPortOf(fd) == address.port
                                    : SocketFileOf(fd) == address.socket_file)
      shutdown(fd, SHUT_RDWR);
  }
}

}  // namespace blinktrack
