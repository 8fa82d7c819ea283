#include "server/api/http/http_server.h"

#include <fcntl.h>

#include <thread>

#include "server/api/http/http_session.h"
#include "server/io/socket.h"

namespace blinktrack {
namespace {

// Accepting fails at once while there is no file descriptor to spare, and must not spin.
constexpr std::chrono::milliseconds kAcceptRetryInterval{100};

class AsioHttpServer : public HttpServer {
 public:
  AsioHttpServer(const UniqueFd& listener, Address address, HttpContext context)
      : address_(std::move(address)),
        context_(std::move(context)),
        acceptor_(io_, asio::ip::tcp::v6(), fcntl(listener.get(), F_DUPFD_CLOEXEC, 0)) {
    Accept();
    thread_ = std::jthread([this] { io_.run(); });
  }

  // The thread ends when the last session has, so no stream outlives the server.
  ~AsioHttpServer() override {
    asio::post(io_, [this] {
      acceptor_.close();
      for (const auto& weak : connections_) {
        if (const auto connection = weak.lock()) connection->Stop();
      }
    });
  }

  std::string url() const override {
    return fmt::format("{}://{}", context_.api.access()->tls.on() ? "https" : "http",
                       address_.ToString());
  }

 private:
  void Accept() {
    acceptor_.async_accept([this](ErrorCode error, Connection::Socket socket) {
      if (!acceptor_.is_open()) return;
      if (error) {
        retry_.expires_after(kAcceptRetryInterval);
        return retry_.async_wait([this](ErrorCode /*cancelled*/) { Accept(); });
      }
      std::erase_if(connections_, [](const auto& weak) { return weak.expired(); });
      if (connections_.size() < kMaxConnections) {
        const auto connection = std::make_shared<Connection>(
            std::move(socket), context_.api.access()->tls.context.get());
        connections_.push_back(connection);
        StartHttpSession(connection, context_);
      }
      Accept();
    });
  }

  const Address address_;
  HttpContext context_;
  asio::io_context io_;
  asio::ip::tcp::acceptor acceptor_;
  asio::steady_timer retry_{io_};
  std::vector<std::weak_ptr<Connection>> connections_;
  std::jthread thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(Address address,
                                                              HttpContext context) {
  ASSIGN_OR_RETURN(const UniqueFd listener, Bind(address, SOCK_STREAM));
  SetNoDelayAndKeepAlive(listener);  // Accepted sockets inherit the options.
  return std::make_unique<AsioHttpServer>(listener, std::move(address), std::move(context));
}

}  // namespace blinktrack
