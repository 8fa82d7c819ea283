// The server's TLS certificate and key, and the CA that client certificates must be signed by.
#pragma once

#include <memory>

#include <vector>
#include "server/config/config.h"

struct ssl_ctx_st;

namespace blinktrack {

struct Tls {
  // Reads the files, and checks that they belong together. Without any, TLS is off.
  static absl::StatusOr<Tls> For(const ServerConfig& config);

  bool on() const { return context != nullptr; }
  // One for each certificate that has expired, is about to, or is not valid yet.
  std::vector<std::string> Warnings() const;

  struct Validity {
    std::string file;
    Time from;
    Time until;
  };

  std::vector<Validity> validities;
  // As PEM, for gRPC.
  std::string certificate;
  std::string key;
  std::string client_ca;
  // The certificates and key loaded into OpenSSL.
  std::shared_ptr<ssl_ctx_st> context;
};

}  // namespace blinktrack
