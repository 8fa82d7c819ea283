#pragma once

#include <list>
#include <thread>

#include "server/api/core/authorizer.h"
#include "server/api/http/connection.h"
#include "server/api/http/http_context.h"

namespace blinktrack {

// Serves the HTTP port. Each connection has a thread, so a slow client holds up only itself.
class HttpServer {
 public:
  static constexpr size_t kMaxConnections = 128;

  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(Address address, HttpContext context);

  HttpServer(UniqueFd listener, Address address, HttpContext context);
  ~HttpServer();

  // With the port really taken.
  std::string url() const;

 private:
  struct Visit {
    std::atomic<bool> over = false;
    std::jthread thread;
  };

  void Accept();
  void Serve(Connection& connection) const;

  const UniqueFd listener_;
  const Address address_;
  const HttpContext context_;
  const EventFd stop_;
  std::list<Visit> visits_;  // They belong to the thread.
  std::jthread thread_;
};

}  // namespace blinktrack
