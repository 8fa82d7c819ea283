#include "server/api/http/http_session.h"

#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>

#include "server/api/http/cross_site.h"
#include "server/api/http/routes.h"
#include "server/api/http/rpc_call.h"
#include "server/api/http/rpc_protocol.h"
#include "server/api/http/websocket_tunnel.h"

namespace blinktrack {
namespace {

// The time allowed for the TLS handshake, for a whole request, and for its response.
constexpr std::chrono::seconds kHttpTimeout{10};
constexpr size_t kMaxBodyBytes = Api::kMaxRequestBytes;

HttpResponse ResponseToUnreadable(ErrorCode error) {
  if (error != http::error::body_limit)
    return TextResponse(http::status::bad_request, error.message() + "\n");
  return ErrorResponse(
      absl::ResourceExhaustedError(fmt::format("a request may have {} KiB.", kMaxBodyBytes >> 10)));
}

class HttpSession : public std::enable_shared_from_this<HttpSession> {
 public:
  HttpSession(std::shared_ptr<Connection> connection, HttpContext& context)
      : connection_(std::move(connection)), context_(context) {}

  void ReadRequest() {
    auto& parser = parser_.emplace();
    parser.body_limit(kMaxBodyBytes);
    connection_->CloseAt(Now() + kHttpTimeout);
    http::async_read_header(
        *connection_, buffer_, parser,
        [self = shared_from_this(), &parser](ErrorCode error, size_t /*bytes*/) {
          if (error == http::error::end_of_stream) return;
          error ? self->Respond(parser.get(), error) : self->AskForBody(parser);
        });
  }

 private:
  using Parser = http::request_parser<http::string_body>;

  // Some clients wait for a 100 before they send a body.
  void AskForBody(Parser& parser) {
    static constexpr std::string_view kContinue = "HTTP/1.1 100 Continue\r\n\r\n";
    if (!beast::iequals(parser.get()[http::field::expect], "100-continue")) return ReadBody(parser);
    asio::async_write(*connection_, asio::buffer(kContinue),
                      [self = shared_from_this(), &parser](ErrorCode error, size_t /*bytes*/) {
                        if (!error) self->ReadBody(parser);
                      });
  }

  void ReadBody(Parser& parser) {
    http::async_read(*connection_, buffer_, parser,
                     [self = shared_from_this(), &parser](ErrorCode error, size_t /*bytes*/) {
                       self->Respond(parser.get(), error);
                     });
  }

  // Returns nothing if the request has taken the connection over.
  std::optional<HttpResponse> Route(HttpRequest& request) {
    const std::shared_ptr<const Access> access = context_.api.access();
    if (auto refusal = RefuseOtherOrigin(request, *access)) return refusal;
    const bool is_rpc = IsRpc(request) && request.method() != http::verb::options;
    const std::optional<std::string> ticket = ParameterOf(request, "ticket");
    if (ticket && is_rpc && request.method() == http::verb::get) {
      const absl::StatusOr<std::string> authorization = context_.tickets.Redeem(*ticket, Now());
      if (authorization.ok()) request.set(http::field::authorization, *authorization);
      // Without tokens, an EventSource may reconnect with its used ticket.
      if (!authorization.ok() && access->authorizer.has_tokens())
        return ErrorResponse(authorization.status());
    }
    if (auto refusal = RefuseOtherHost(request, *access)) return refusal;
    if (is_rpc) return StartRpc(connection_, request, context_);
    if (request.target() != "/tunnel") return ResponseFor(request, context_);
    StartWebSocketTunnel(connection_, request, context_.api);
    return std::nullopt;
  }

  void Respond(HttpRequest& request, ErrorCode error) {
    std::optional<HttpResponse> response = error ? ResponseToUnreadable(error) : Route(request);
    if (!response) return;
    response_ = *std::move(response);
    response_.keep_alive(!error && request.keep_alive());
    AddCrossSiteHeaders(request, *context_.api.access(), response_);
    if (response_.result() != http::status::no_content) response_.prepare_payload();
    if (request.method() == http::verb::head) response_.body().clear();
    connection_->CloseAt(Now() + kHttpTimeout);
    http::async_write(*connection_, response_,
                      [self = shared_from_this()](ErrorCode failed, size_t /*bytes*/) {
                        if (!failed && self->response_.keep_alive()) self->ReadRequest();
                      });
  }

  const std::shared_ptr<Connection> connection_;
  HttpContext& context_;
  beast::flat_buffer buffer_;
  std::optional<Parser> parser_;
  HttpResponse response_;
};

}  // namespace

void StartHttpSession(const std::shared_ptr<Connection>& connection, HttpContext& context) {
  connection->CloseAt(Now() + kHttpTimeout);
  connection->Handshake(
      [session = std::make_shared<HttpSession>(connection, context)] { session->ReadRequest(); });
}

}  // namespace blinktrack
