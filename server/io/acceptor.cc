#include "server/io/acceptor.h"

#include <poll.h>
#include <sys/socket.h>

#include <unistd.h>

#include <cerrno>

#include "server/io/unix_socket.h"

namespace blinktrack {
namespace {

// Accepting fails at once while there is no file descriptor to spare, and must not spin.
constexpr int kAcceptRetryMs = 50;

}  // namespace

absl::Status Acceptor::Listen(Address& address) {
  if (!address.socket_file.empty()) {
    ASSIGN_OR_RETURN(UniqueFd listener, ListenOnSocketFile(address.socket_file));
    listeners_.push_back(std::move(listener));
    return absl::OkStatus();
  }
  const size_t before = listeners_.size();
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
  return listeners_.size() == before ? failure : absl::OkStatus();
}

void Acceptor::Start(Handler handler) {
  thread_ = std::jthread(
      [this, handler = std::move(handler)](const std::stop_token& stop) { Run(stop, handler); });
}

void Acceptor::Stop() {
  thread_ = {};
  for (const UniqueFd& listener : listeners_) {
    if (const std::string file = SocketFileOf(listener.get()); !file.empty()) unlink(file.c_str());
  }
  listeners_.clear();
}

void Acceptor::Run(const std::stop_token& stop, const Handler& handler) const {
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
