#include "server/io/tcp_acceptor.h"

#include <poll.h>
#include <sys/socket.h>

#include <cerrno>

namespace blinktrack {
namespace {

// Accepting fails at once while there is no file descriptor to spare, and must not spin.
constexpr int kAcceptRetryMs = 50;

}  // namespace

absl::Status TcpAcceptor::Listen(Address& address) {
  const bool wildcard = address.host == "0.0.0.0" || address.host == "::";
  absl::Status failure;
  for (const int family : {AF_INET6, AF_INET}) {
    Address each = {wildcard ? (family == AF_INET6 ? "::" : "0.0.0.0") : address.host,
                    address.port};
    absl::StatusOr<UniqueFd> listener = Bind(each, SOCK_STREAM, family);
    // A second server must not take the one family that the first has left free.
    if (absl::IsAlreadyExists(listener.status())) return listener.status();
    if (!listener.ok()) {
      failure = listener.status();
      continue;
    }
    address.port = each.port;
    listeners_.push_back(*std::move(listener));
    if (wildcard) break;
  }
  return listeners_.empty() ? failure : absl::OkStatus();
}

void TcpAcceptor::Start(Handler handler) {
  thread_ = std::jthread(
      [this, handler = std::move(handler)](const std::stop_token& stop) { Run(stop, handler); });
}

void TcpAcceptor::Stop() {
  thread_ = {};
  listeners_.clear();
}

void TcpAcceptor::Run(const std::stop_token& stop, const Handler& handler) const {
  const std::stop_callback wake(stop, [this] { stop_event_.Signal(); });
  std::vector<pollfd> watched = {{stop_event_.fd(), POLLIN}};
  for (const UniqueFd& listener : listeners_) watched.push_back({listener.get(), POLLIN});
  while (!stop.stop_requested()) {
    poll(watched.data(), watched.size(), -1);
    for (const UniqueFd& listener : listeners_) {
      const int connection =
          accept4(listener.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK);
      if (connection >= 0) {
        handler(listener.get(), connection);
      } else if (errno != EAGAIN && errno != ECONNABORTED) {
        poll(watched.data(), 1, kAcceptRetryMs);
      }
    }
  }
}

}  // namespace blinktrack
