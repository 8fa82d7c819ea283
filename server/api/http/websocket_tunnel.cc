#include "server/api/http/websocket_tunnel.h"

#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/websocket/stream.hpp>

#include "server/api/core/tunnel.h"

namespace blinktrack {
namespace {

// A tunnel with no accepted call is closed, so a client without a token cannot hold a connection.
constexpr std::chrono::seconds kIdleTimeout{10};

class WebSocketTunnel : public std::enable_shared_from_this<WebSocketTunnel> {
 public:
  WebSocketTunnel(std::shared_ptr<Connection> connection, const Api& api)
      : connection_(std::move(connection)),
        tunnel_(api, [this, executor = connection_->get_executor()] {
          asio::post(executor, std::bind_front(SendIfAlive, weak_from_this()));
        }) {}

  void Accept(const HttpRequest& upgrade) {
    socket_.binary(true);
    socket_.auto_fragment(false);
    socket_.read_message_max(Api::kMaxRequestBytes);
    connection_->CloseAt(used_at_ + kIdleTimeout);
    socket_.async_accept(upgrade, [self = shared_from_this()](ErrorCode error) {
      if (!error) self->Receive();
    });
  }

 private:
  static void SendIfAlive(const std::weak_ptr<WebSocketTunnel>& weak) {
    if (const auto self = weak.lock()) self->Send();
  }

  void Receive() {
    received_.clear();
    socket_.async_read(received_, [this, self = shared_from_this()](ErrorCode error, size_t bytes) {
      v1::TunnelRequest request;
      if (error || !request.ParseFromArray(received_.data().data(), static_cast<int>(bytes)) ||
          !tunnel_.OnRequest(request))
        return connection_->Close();
      Send();
      Receive();
    });
  }

  // Writes one response at a time, so a slow client queues nothing here.
  void Send() {
    if (sending_) return;
    const std::optional<v1::TunnelResponse> response = tunnel_.Next();
    if (has_calls_ || (response && response->has_message())) used_at_ = Now();
    if (!response) return WaitForResponse();
    sending_ = true;
    sent_ = response->SerializeAsString();
    connection_->CloseAt(used_at_ + Connection::kSendTimeout);
    socket_.async_write(asio::buffer(sent_),
                        [this, self = shared_from_this()](ErrorCode error, size_t /*bytes*/) {
                          sending_ = false;
                          error ? connection_->Close() : Send();
                        });
  }

  void WaitForResponse() {
    has_calls_ = !tunnel_.empty();
    has_calls_ ? connection_->KeepOpen() : connection_->CloseAt(used_at_ + kIdleTimeout);
    const std::optional<Time> deadline = tunnel_.deadline();
    if (!deadline) return;
    timer_.expires_at(ToSteady(*deadline));
    timer_.async_wait([weak = weak_from_this()](ErrorCode cancelled) {
      if (!cancelled) SendIfAlive(weak);
    });
  }

  const std::shared_ptr<Connection> connection_;
  beast::websocket::stream<Connection&, /*deflateSupported=*/false> socket_{*connection_};
  asio::steady_timer timer_{connection_->get_executor()};
  beast::flat_buffer received_;
  std::string sent_;
  bool sending_ = false;
  bool has_calls_ = false;  // Some call was still open when there was last nothing to send.
  Time used_at_ = Now();
  Tunnel tunnel_;
};

}  // namespace

void StartWebSocketTunnel(std::shared_ptr<Connection> connection, const HttpRequest& upgrade,
                          const Api& api) {
  std::make_shared<WebSocketTunnel>(std::move(connection), api)->Accept(upgrade);
}

}  // namespace blinktrack
