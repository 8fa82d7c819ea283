// Finds out why a server's TLS certificate is refused. gRPC says only that the handshake failed.
#pragma once

#include <string>

#include "blinktrack/client.h"

namespace blinktrack::cli {

// Makes one TLS handshake with HOST:PORT, within a few seconds. Returns the rest of a sentence
// that starts with the certificate, such as "has expired.", or nothing if it is not at fault.
std::string CertificateProblemOf(const std::string& address, const Client::Options& access);

}  // namespace blinktrack::cli
