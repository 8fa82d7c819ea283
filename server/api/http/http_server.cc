#include "server/api/http/http_server.h"

#include <poll.h>

#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>

#include "server/api/http/beast_stream.h"
#include "server/api/http/websocket_tunnel.h"

namespace blinktrack {
namespace {

// For a whole request to come, and again for its response to go.
constexpr std::chrono::seconds kHttpTimeout{10};
constexpr size_t kMaxBodyBytes = 1024;

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(Address address,
                                                              HttpContext context) {
  ASSIGN_OR_RETURN(UniqueFd listener, Bind(address, SOCK_STREAM));
  return std::make_unique<HttpServer>(std::move(listener), std::move(address), std::move(context));
}

HttpServer::HttpServer(UniqueFd listener, Address address, HttpContext context)
    : listener_(std::move(listener)),
      address_(std::move(address)),
      context_(std::move(context)),
      thread_([this] { Accept(); }) {}

HttpServer::~HttpServer() { stop_.Signal(); }

std::string HttpServer::url() const {
  return fmt::format("{}://{}", context_.tls.on() ? "https" : "http", address_.ToString());
}

void HttpServer::Accept() {
  std::array<pollfd, 2> watched = {{{listener_.get(), POLLIN}, {stop_.fd(), POLLIN}}};
  for (; watched[1].revents == 0; poll(watched.data(), watched.size(), -1)) {
    UniqueFd socket(accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    // With no descriptor to spare, the client goes on waiting, and this must not spin.
    if (socket.get() < 0 && errno != EAGAIN) poll(&watched[1], 1, 100);
    visits_.remove_if([](const Visit& visit) { return visit.over.load(); });
    if (socket.get() < 0 || visits_.size() >= kMaxConnections) continue;
    Visit& visit = visits_.emplace_back();
    visit.thread = std::jthread([this, &visit, socket = std::move(socket)]() mutable {
      Connection connection(std::move(socket), context_.tls, stop_);
      Serve(connection);
      visit.over = true;
    });
  }
}

void HttpServer::Serve(Connection& connection) const {
  BeastStream stream{connection};
  boost::beast::flat_buffer buffer;
  for (bool again = true; again;) {
    http::request_parser<http::string_body> parser;
    parser.body_limit(kMaxBodyBytes);
    boost::system::error_code error;
    connection.SetTimeout(kHttpTimeout);
    http::read(stream, buffer, parser, error);
    if (error == boost::asio::error::connection_aborted) return;
    const HttpRequest& request = parser.get();
    const std::optional<HttpResponse> refusal =
        error ? Plain(http::status::bad_request, error.message() + "\n")
              : RefuseIfForeign(request, context_);
    if (!refusal && request.target() == "/tunnel")
      return ServeGateway(connection, request, context_.api);
    HttpResponse response = refusal ? *refusal : PageFor(request, context_);
    again = !error && request.keep_alive();
    response.keep_alive(again);
    response.set("X-Content-Type-Options", "nosniff");
    response.prepare_payload();
    if (request.method() == http::verb::head) response.body().clear();
    connection.SetTimeout(kHttpTimeout);
    http::write(stream, response, error);
    if (error) return;
  }
}

}  // namespace blinktrack
