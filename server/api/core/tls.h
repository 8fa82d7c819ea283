// The server's TLS certificate and key, and the CA that client certificates must be signed by.
#pragma once

#include <memory>

#include "server/config/config.h"

struct ssl_ctx_st;

namespace blinktrack {

struct Tls {
  // Reads the files, and checks that they belong together. Without any, TLS is off.
  static absl::StatusOr<Tls> For(const ServerConfig& config);

  bool on() const { return context != nullptr; }

  // As PEM, for gRPC.
  std::string certificate;
  std::string key;
  std::string client_ca;
  // The certificates and key loaded into OpenSSL.
  std::shared_ptr<ssl_ctx_st> context;
};

}  // namespace blinktrack
