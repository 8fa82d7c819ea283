#include "server/api/http/http_session.h"

#include <boost/beast/core/flat_buffer.hpp>

#include "server/api/http/websocket_tunnel.h"

namespace blinktrack {
namespace {

// The time allowed for the TLS handshake, for a whole request, and for its response.
constexpr std::chrono::seconds kHttpTimeout{10};
constexpr size_t kMaxBodyBytes = 1024;

class HttpSession : public std::enable_shared_from_this<HttpSession> {
 public:
  HttpSession(std::shared_ptr<Connection> connection, const HttpContext& context)
      : connection_(std::move(connection)), context_(context) {}

  void ReadRequest() {
    auto& parser = parser_.emplace();
    parser.body_limit(kMaxBodyBytes);
    connection_->CloseAt(Now() + kHttpTimeout);
    http::async_read(*connection_, buffer_, parser,
                     [self = shared_from_this(), &parser](ErrorCode error, size_t /*bytes*/) {
                       if (error != http::error::end_of_stream) self->Respond(parser.get(), error);
                     });
  }

 private:
  void Respond(const HttpRequest& request, ErrorCode error) {
    const std::optional<HttpResponse> refusal =
        error ? TextResponse(http::status::bad_request, error.message() + "\n")
              : RefuseCrossSite(request, context_);
    if (!refusal && request.target() == "/tunnel")
      return StartWebSocketTunnel(connection_, request, context_.api);
    response_ = refusal ? *refusal : ResponseFor(request, context_);
    response_.keep_alive(!error && request.keep_alive());
    response_.set("X-Content-Type-Options", "nosniff");
    response_.prepare_payload();
    if (request.method() == http::verb::head) response_.body().clear();
    connection_->CloseAt(Now() + kHttpTimeout);
    http::async_write(*connection_, response_,
                      [self = shared_from_this()](ErrorCode failed, size_t /*bytes*/) {
                        if (!failed && self->response_.keep_alive()) self->ReadRequest();
                      });
  }

  const std::shared_ptr<Connection> connection_;
  const HttpContext& context_;
  beast::flat_buffer buffer_;
  std::optional<http::request_parser<http::string_body>> parser_;
  HttpResponse response_;
};

}  // namespace

void StartHttpSession(const std::shared_ptr<Connection>& connection, const HttpContext& context) {
  connection->CloseAt(Now() + kHttpTimeout);
  connection->Handshake(
      [session = std::make_shared<HttpSession>(connection, context)] { session->ReadRequest(); });
}

}  // namespace blinktrack
