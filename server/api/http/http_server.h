// Serves the HTTP port asynchronously with Boost.Asio: one thread for all connections, which never
// waits for any one client.
#pragma once

#include <memory>

#include "server/api/http/http_context.h"

namespace blinktrack {

class HttpServer {
 public:
  // Further connections are closed as soon as they are accepted.
  static constexpr size_t kMaxConnections = 1024;

  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(Address address, HttpContext context);
  // Ends every stream, and closes every connection.
  virtual ~HttpServer() = default;

  // The URL has the port that was bound, even if port 0 was asked for.
  virtual std::string url() const = 0;
};

}  // namespace blinktrack
