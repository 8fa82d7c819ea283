#include "clients/cli/certificate_check.h"

#include <fmt/format.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <ctime>
#include <memory>

namespace blinktrack::cli {
namespace {

constexpr int kHandshakeTimeoutS = 2;
constexpr int kHandshakePollMs = 20;

using Bio = std::unique_ptr<BIO, decltype(&BIO_free_all)>;

void Trust(const std::string& pem, SSL_CTX* context) {
  if (pem.empty()) SSL_CTX_set_default_verify_paths(context);
  const Bio reader(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free_all);
  while (X509* authority = PEM_read_bio_X509(reader.get(), nullptr, nullptr, nullptr)) {
    X509_STORE_add_cert(SSL_CTX_get_cert_store(context), authority);
    X509_free(authority);
  }
}

std::string HostOf(const std::string& address) {
  const std::string host = address.substr(0, address.rfind(':'));
  return host.starts_with('[') ? host.substr(1, host.size() - 2) : host;
}

}  // namespace

std::string CertificateProblemOf(const std::string& address, const Client::Options& access) {
  const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> context(SSL_CTX_new(TLS_client_method()),
                                                                  SSL_CTX_free);
  Trust(access.ca, context.get());
  SSL_CTX_set_verify(context.get(), SSL_VERIFY_PEER, nullptr);
  const Bio connection(BIO_new_ssl_connect(context.get()), BIO_free_all);
  SSL* tls = nullptr;
  BIO_get_ssl(connection.get(), &tls);
  const std::string host = HostOf(address);
  SSL_set1_host(tls, host.c_str());
  BIO_set_conn_hostname(connection.get(), address.c_str());
  BIO_set_nbio(connection.get(), 1);
  const time_t deadline = std::time(nullptr) + kHandshakeTimeoutS;
  while (BIO_do_handshake(connection.get()) <= 0 && BIO_should_retry(connection.get()) &&
         BIO_wait(connection.get(), deadline, kHandshakePollMs) > 0) {
  }

  switch (const auto error = SSL_get_verify_result(tls)) {
    case X509_V_OK:
      return "";
    case X509_V_ERR_CERT_HAS_EXPIRED:
      return "has expired, or its authority's has. Renew it, and reload the server.";
    case X509_V_ERR_CERT_NOT_YET_VALID:
      return "is not valid yet. Check this machine's clock.";
    case X509_V_ERR_HOSTNAME_MISMATCH:
    case X509_V_ERR_IP_ADDRESS_MISMATCH:
      return fmt::format("does not have the name {}. Give --server a name that it has.", host);
    default:
      return fmt::format("is not trusted ({}). Give the authority that signed it as --ca.",
                         X509_verify_cert_error_string(error));
  }
}

}  // namespace blinktrack::cli
