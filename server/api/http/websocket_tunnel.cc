#include "server/api/http/websocket_tunnel.h"

#include "server/api/core/tunnel.h"
#include "server/api/http/beast_stream.h"

// clang-format off
#include <boost/beast/websocket.hpp>
// clang-format on

namespace blinktrack {

// Beast finds this by its argument. The connection closes the socket itself.
void teardown(boost::beast::role_type /*role*/, BeastStream& /*stream*/,
              boost::system::error_code& /*error*/) {}  // NOLINT(readability-identifier-naming)

namespace {

class Gateway {
 public:
  Gateway(Connection& connection, const Api& api)
      : connection_(connection),
        socket_(BeastStream{connection, [this] { return SendUntilInput(); }}),
        tunnel_(api, [this] { event_.Signal(); }) {}

  void Serve(const HttpRequest& upgrade) {
    boost::system::error_code error;
    socket_.binary(true);
    socket_.auto_fragment(false);
    socket_.read_message_max(Api::kMaxRequestBytes);
    socket_.accept(upgrade, error);
    for (boost::beast::flat_buffer buffer; !error; buffer.clear()) {
      socket_.read(buffer, error);
      if (error) return;
      v1::TunnelRequest request;
      if (!request.ParseFromArray(buffer.data().data(), static_cast<int>(buffer.size())) ||
          !tunnel_.Take(request))
        return;
    }
  }

 private:
  // For a picture to cross a slow network.
  static constexpr std::chrono::seconds kSendTimeout{30};
  // So that somebody without a token cannot keep one of the port's places.
  static constexpr std::chrono::seconds kIdleTimeout{10};

  // Beast's reading blocks, so responses are sent whenever it is about to wait for the client.
  bool SendUntilInput() {
    while (true) {
      event_.Clear();
      while (const std::optional<v1::TunnelResponse> response = tunnel_.Next()) {
        boost::system::error_code error;
        connection_.SetTimeout(kSendTimeout);
        socket_.write(boost::asio::buffer(response->SerializeAsString()), error);
        if (error) return false;
        if (response->has_message()) used_at_ = Now();
      }
      if (!tunnel_.empty()) used_at_ = Now();
      if (Now() > used_at_ + kIdleTimeout) return false;
      const Connection::Event event =
          connection_.Await(event_, tunnel_.deadline().value_or(Now() + kIdleTimeout / 2));
      connection_.SetTimeout(kSendTimeout);
      if (event != Connection::Event::kNothing) return event == Connection::Event::kInput;
    }
  }

  Connection& connection_;
  boost::beast::websocket::stream<BeastStream, /*deflateSupported=*/false> socket_;
  const EventFd event_;
  Tunnel tunnel_;
  Time used_at_ = Now();
};

}  // namespace

void ServeGateway(Connection& connection, const HttpRequest& upgrade, const Api& api) {
  Gateway(connection, api).Serve(upgrade);
}

}  // namespace blinktrack
