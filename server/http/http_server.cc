#include "server/http/http_server.h"

#include <poll.h>

#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>

#include "server/http/beast_stream.h"

namespace blinktrack {
namespace {

namespace http = boost::beast::http;
using HttpRequest = http::request<http::string_body>;
using HttpResponse = http::response<http::string_body>;

// For a whole request to come, and again for its response to go.
constexpr std::chrono::seconds kHttpPatience{10};
constexpr size_t kLargestBody = 1024;

HttpResponse Plain(http::status status, std::string text) {
  HttpResponse response(status, 11, std::move(text));
  response.set(http::field::content_type, "text/plain; charset=utf-8");
  return response;
}

HttpResponse Answer(const HttpRequest& request, const HttpServer::Site& site) {
  if (request.method() != http::verb::get)
    return Plain(http::status::method_not_allowed, "Use GET.\n");
  if (request.target().substr(0, request.target().find('?')) != "/metrics")
    return Plain(http::status::not_found, "The metrics are at /metrics.\n");
  if (const absl::Status status =
          site.gate.Admit(std::string(request[http::field::authorization]), Role::kWatch);
      !status.ok()) {
    HttpResponse response = Plain(http::status::unauthorized, MessageOf(status) + "\n");
    response.set(http::field::www_authenticate, "Bearer");
    return response;
  }
  HttpResponse response = Plain(http::status::ok, site.metrics());
  response.set(http::field::content_type, "text/plain; version=0.0.4; charset=utf-8");
  return response;
}

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(Address address, Site site) {
  ASSIGN_OR_RETURN(Descriptor listener, Bind(address, SOCK_STREAM));
  return std::make_unique<HttpServer>(std::move(listener), std::move(address), std::move(site));
}

HttpServer::HttpServer(Descriptor listener, Address address, Site site)
    : listener_(std::move(listener)),
      address_(std::move(address)),
      site_(std::move(site)),
      thread_([this] { Accept(); }) {}

HttpServer::~HttpServer() { stop_.Ring(); }

std::string HttpServer::url() const {
  return fmt::format("{}://{}", site_.tls.on() ? "https" : "http", address_.ToString());
}

void HttpServer::Accept() {
  std::array<pollfd, 2> watched = {{{listener_.get(), POLLIN}, {stop_.fd(), POLLIN}}};
  for (; watched[1].revents == 0; poll(watched.data(), watched.size(), -1)) {
    Descriptor socket(accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    // With no descriptor to spare, the client goes on waiting, and this must not spin.
    if (socket.get() < 0 && errno != EAGAIN) poll(&watched[1], 1, 100);
    visits_.remove_if([](const Visit& visit) { return visit.over.load(); });
    if (socket.get() < 0 || visits_.size() >= kMostConnections) continue;
    Visit& visit = visits_.emplace_back();
    visit.thread = std::jthread([this, &visit, socket = std::move(socket)]() mutable {
      Connection connection(std::move(socket), site_.tls, stop_);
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
    parser.body_limit(kLargestBody);
    boost::system::error_code error;
    connection.SetPatience(kHttpPatience);
    http::read(stream, buffer, parser, error);
    if (error == boost::asio::error::connection_aborted) return;
    HttpResponse response = error ? Plain(http::status::bad_request, error.message() + "\n")
                                  : Answer(parser.get(), site_);
    again = !error && parser.get().keep_alive();
    response.keep_alive(again);
    response.set("X-Content-Type-Options", "nosniff");
    response.prepare_payload();
    connection.SetPatience(kHttpPatience);
    http::write(stream, response, error);
    if (error) return;
  }
}

}  // namespace blinktrack
