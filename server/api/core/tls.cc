#include "server/api/core/tls.h"

#include <openssl/pem.h>
#include <openssl/ssl.h>

#include <fmt/chrono.h>
#include <algorithm>
#include <ctime>
#include "server/io/line_reader.h"

namespace blinktrack {
namespace {

constexpr std::chrono::days kExpiryNotice{14};

using Certificate = std::unique_ptr<X509, void (*)(X509*)>;

auto ReaderOf(const std::string& pem) {
  return std::unique_ptr<BIO, int (*)(BIO*)>(
      BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free);
}

absl::StatusOr<std::vector<Certificate>> CertificatesIn(const std::string& pem,
                                                        const std::string& path) {
  std::vector<Certificate> certificates;
  const auto reader = ReaderOf(pem);
  while (X509* certificate = PEM_read_bio_X509(reader.get(), nullptr, nullptr, nullptr))
    certificates.emplace_back(certificate, X509_free);
  if (certificates.empty()) return Invalid("{} holds no certificate in PEM form.", path);
  return certificates;
}

Time TimeOf(const ASN1_TIME* time) {
  std::tm parts{};
  ASN1_TIME_to_tm(time, &parts);
  // Some certificates last until the year 9999, which 64 bits of nanoseconds cannot hold.
  return Time(std::chrono::seconds(std::clamp<time_t>(timegm(&parts), 0, 8'000'000'000)));
}

void NoteValidities(std::span<const Certificate> certificates, const std::string& path, Tls& tls) {
  for (const Certificate& each : certificates)
    tls.validities.push_back(
        {path, TimeOf(X509_get0_notBefore(each.get())), TimeOf(X509_get0_notAfter(each.get()))});
}

absl::Status UseIdentity(Tls& tls, const ServerConfig& config) {
  SSL_CTX* context = tls.context.get();
  ASSIGN_OR_RETURN(const std::vector<Certificate> chain,
                   CertificatesIn(tls.certificate, config.tls_certificate));
  NoteValidities(chain, config.tls_certificate, tls);
  if (SSL_CTX_use_certificate(context, chain[0].get()) != 1)
    return Invalid("{} has too weak a key or signature. Make a new certificate.",
                   config.tls_certificate);
  for (const Certificate& link : std::span(chain).subspan(1))
    SSL_CTX_add1_chain_cert(context, link.get());
  const auto no_password = [](char* /*buffer*/, int /*size*/, int /*writing*/, void* /*data*/) {
    return -1;
  };
  const std::unique_ptr<EVP_PKEY, void (*)(EVP_PKEY*)> key(
      PEM_read_bio_PrivateKey(ReaderOf(tls.key).get(), nullptr, no_password, nullptr),
      EVP_PKEY_free);
  if (!key)
    return Invalid("{} holds no private key in PEM form without a password.", config.tls_key);
  if (SSL_CTX_use_PrivateKey(context, key.get()) == 1 && SSL_CTX_check_private_key(context) == 1)
    return absl::OkStatus();
  return Invalid("{} is not the key of {}.", config.tls_key, config.tls_certificate);
}

}  // namespace

absl::StatusOr<Tls> Tls::For(const ServerConfig& config) {
  Tls tls;
  if (config.tls_certificate.empty() && config.tls_key.empty() && config.client_ca.empty())
    return tls;
  if (config.tls_certificate.empty() || config.tls_key.empty())
    return Invalid("TLS needs both tls_certificate and tls_key.");
  ASSIGN_OR_RETURN(tls.certificate, ReadTextFile(config.tls_certificate));
  ASSIGN_OR_RETURN(tls.key, ReadTextFile(config.tls_key));
  tls.context = {SSL_CTX_new(TLS_server_method()), SSL_CTX_free};
  SSL_CTX* context = tls.context.get();
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  RETURN_IF_ERROR(UseIdentity(tls, config));
  if (config.client_ca.empty()) return tls;

  ASSIGN_OR_RETURN(tls.client_ca, ReadTextFile(config.client_ca));
  ASSIGN_OR_RETURN(const std::vector<Certificate> authorities,
                   CertificatesIn(tls.client_ca, config.client_ca));
  NoteValidities(authorities, config.client_ca, tls);
  for (const Certificate& authority : authorities) {
    X509_STORE_add_cert(SSL_CTX_get_cert_store(context), authority.get());
    SSL_CTX_add_client_CA(context, authority.get());
  }
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  const ByteSpan name = BytesOf("blinktrack");  // Without one, a resumed session fails.
  SSL_CTX_set_session_id_context(context, name.data(), name.size());
  return tls;
}

std::vector<std::string> Tls::Warnings() const {
  const auto date = [](Time time) {
    return fmt::format("{:%F %R} UTC",
                       fmt::gmtime(time.time_since_epoch() / std::chrono::seconds(1)));
  };
  const Time now = std::chrono::system_clock::now();
  std::vector<std::string> warnings;
  for (const auto& [file, from, until] : validities) {
    if (now < from) {
      warnings.push_back(
          fmt::format("a certificate in {} is not valid before {}. Check this machine's clock.",
                      file, date(from)));
    } else if (now > until) {
      warnings.push_back(fmt::format(
          "a certificate in {} has expired, on {}, so TLS connections fail. Renew it, and reload.",
          file, date(until)));
    } else if (until - now < std::min<Duration>(kExpiryNotice, (until - from) / 4)) {
      warnings.push_back(fmt::format(
          "a certificate in {} is valid only until {}. Renew it, and reload.", file, date(until)));
    }
  }
  return warnings;
}

}  // namespace blinktrack
