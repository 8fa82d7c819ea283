// Adds a timeout and a server name (SNI) to the TLS handshakes that the NATS library makes, since
// version 3.4 has neither. It does so through OpenSSL's callbacks.
#pragma once

#include <string>

#include "device-backends/base/clock.h"

struct ssl_st;

namespace blinktrack {

// While it lives, it applies to every TLS connection that the calling thread makes.
class TlsHandshakeHook {
 public:
  explicit TlsHandshakeHook(std::string host);
  TlsHandshakeHook(const TlsHandshakeHook&) = delete;
  ~TlsHandshakeHook();

  bool timed_out() const { return timed_out_; }

 private:
  static void OnProgress(const ssl_st* connection, int event, int result);

  const std::string host_;
  Time deadline_;
  bool timed_out_ = false;
};

}  // namespace blinktrack
