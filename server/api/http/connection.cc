#include "server/api/http/connection.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>

namespace blinktrack {

Connection::Connection(UniqueFd socket, const Tls& tls, const EventFd& stop)
    : socket_(std::move(socket)),
      stop_(stop),
      ssl_(tls.on() ? SSL_new(tls.context.get()) : nullptr, SSL_free) {
  TuneForSamples(socket_);
  if (!tls.on()) return;
  // Without its TLS it must not speak at all.
  if (!ssl_ || SSL_set_fd(ssl_.get(), socket_.get()) != 1) socket_ = UniqueFd();
  if (ssl_) SSL_set_accept_state(ssl_.get());
}

template <typename Attempt>
size_t Connection::Retry(int16_t events, const Attempt& attempt) {
  while (Now() < deadline_) {
    ERR_clear_error();
    const ssize_t done = attempt();
    if (done > 0) return done;
    if (ssl_) {
      const int error = SSL_get_error(ssl_.get(), static_cast<int>(done));
      if (error != SSL_ERROR_WANT_READ && error != SSL_ERROR_WANT_WRITE) break;
      events = error == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
    } else if (done == 0 || (errno != EAGAIN && errno != EINTR)) {
      break;
    }
    std::array<pollfd, 2> watched = {{{socket_.get(), events}, {stop_.fd(), POLLIN}}};
    poll(watched.data(), watched.size(), MillisecondsUntil(deadline_));
    if (watched[1].revents != 0) break;
  }
  return 0;
}

Connection::Event Connection::Await(const EventFd& event, Time until) {
  if (ssl_ && SSL_pending(ssl_.get()) > 0) return Event::kInput;
  std::array<pollfd, 3> watched = {
      {{stop_.fd(), POLLIN}, {socket_.get(), POLLIN}, {event.fd(), POLLIN}}};
  poll(watched.data(), watched.size(), MillisecondsUntil(until));
  return watched[0].revents != 0   ? Event::kStop
         : watched[1].revents != 0 ? Event::kInput
                                   : Event::kNothing;
}

size_t Connection::Read(std::span<char> buffer) {
  return Retry(POLLIN, [&]() -> ssize_t {
    return ssl_ ? SSL_read(ssl_.get(), buffer.data(), static_cast<int>(buffer.size()))
                : recv(socket_.get(), buffer.data(), buffer.size(), 0);
  });
}

size_t Connection::Write(std::span<const char> bytes) {
  return Retry(POLLOUT, [&]() -> ssize_t {
    return ssl_ ? SSL_write(ssl_.get(), bytes.data(), static_cast<int>(bytes.size()))
                : send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  });
}

}  // namespace blinktrack
