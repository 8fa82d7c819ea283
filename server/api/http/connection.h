// An accepted TCP connection, with or without TLS, as one stream type for Beast. Choosing at run
// time halves the templates that are compiled. It belongs to the HTTP server's thread.
#pragma once

// clang-format off
#include <utility>  // Boost 1.74 forgets it.
#include <boost/asio/ip/tcp.hpp>
// clang-format on

#include <boost/asio/post.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/bind_handler.hpp>
#include <boost/beast/core/role.hpp>
#include <memory>
#include <optional>

#include "device-backends/base/clock.h"

namespace blinktrack {

namespace asio = boost::asio;
namespace beast = boost::beast;
using ErrorCode = boost::system::error_code;

class Connection : public std::enable_shared_from_this<Connection> {
 public:
  using Socket = asio::ip::tcp::socket;
  using executor_type = Socket::executor_type;

  // Long enough for a picture to cross a slow network.
  static constexpr std::chrono::seconds kSendTimeout{30};

  // `tls` is null for a plain connection.
  Connection(Socket socket, SSL_CTX* tls) : socket_(std::move(socket)) {
    if (tls == nullptr) return;
    SSL_CTX_up_ref(tls);  // Asio takes over one reference.
    tls_.emplace(socket_, tls_context_.emplace(tls));
  }

  // Calls `next` after the TLS handshake has succeeded, or at once without TLS.
  void Handshake(const std::function<void()>& next) {
    if (!tls_) return next();
    tls_->async_handshake(asio::ssl::stream_base::server, [next](ErrorCode error) {
      if (!error) next();
    });
  }

  // Makes every pending read and write fail.
  void Close() {
    ErrorCode ignored;
    socket_.close(ignored);  // NOLINT(bugprone-unused-return-value)
  }

  // Replaces the time at which the connection is closed.
  void CloseAt(Time deadline) {
    timeout_.expires_at(ToSteady(std::min(deadline, stop_deadline_)));
    timeout_.async_wait([weak = weak_from_this()](ErrorCode cancelled) {
      if (const auto self = weak.lock(); self && !cancelled) self->Close();
    });
  }
  void KeepOpen() {
    if (stop_deadline_ == Time::max()) timeout_.cancel();
  }

  // When the server stops, a connection with a `finish` function has a moment for its last
  // responses. Any other is closed at once.
  void OnStop(std::function<void()> finish) { finish_ = std::move(finish); }
  void Stop() {
    if (!finish_) return Close();
    stop_deadline_ = Now() + std::chrono::milliseconds(400);
    CloseAt(stop_deadline_);
    finish_();
  }

  // Limits what the kernel holds unsent, which would be megabytes of old samples for a slow client.
  void LimitUnsentBytes() {
    constexpr int kMaxUnsentBytes = 16 << 10;
    setsockopt(socket_.native_handle(), IPPROTO_TCP, TCP_NOTSENT_LOWAT, &kMaxUnsentBytes,
               sizeof kMaxUnsentBytes);
  }

  // Beast's AsyncStream requirements, and its hook for the end of a WebSocket.
  executor_type get_executor() { return socket_.get_executor(); }
  void async_read_some(const auto& buffers, auto handler) {
    tls_ ? tls_->async_read_some(buffers, std::move(handler))
         : socket_.async_read_some(buffers, std::move(handler));
  }
  void async_write_some(const auto& buffers, auto handler) {
    tls_ ? tls_->async_write_some(buffers, std::move(handler))
         : socket_.async_write_some(buffers, std::move(handler));
  }
  friend void async_teardown(beast::role_type /*role*/, Connection& connection, auto handler) {
    asio::post(connection.get_executor(), beast::bind_handler(std::move(handler), ErrorCode()));
  }
  friend void beast_close_socket(Connection& connection) { connection.Close(); }

 private:
  Socket socket_;
  std::function<void()> finish_;
  Time stop_deadline_ = Time::max();
  std::optional<asio::ssl::context> tls_context_;
  std::optional<asio::ssl::stream<Socket&>> tls_;
  asio::steady_timer timeout_{socket_.get_executor()};
};

}  // namespace blinktrack
