#include "server/api/grpc/credentials.h"

#include <grpc/grpc.h>
#include <grpc/grpc_security.h>

#include <mutex>

namespace blinktrack {
namespace {

// gRPC's C++ API can only watch files, so this uses the C core's certificate callback.
class CallbackCredentials : public grpc::ServerCredentials {
 public:
  explicit CallbackCredentials(const Api& api) : api_(api) {}

  void SetAuthMetadataProcessor(
      const std::shared_ptr<grpc::AuthMetadataProcessor>& /*processor*/) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    const auto client_certificates =
        api_.access()->tls.client_ca.empty()
            ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
            : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
    grpc_server_credentials* credentials = grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(client_certificates, Fetch,
                                                                        this));
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  static grpc_ssl_certificate_config_reload_status Fetch(
      void* context, grpc_ssl_server_certificate_config** config) {
    auto& self = *static_cast<CallbackCredentials*>(context);
    const std::scoped_lock lock(self.mutex_);
    const std::shared_ptr<const Access> access = self.api_.access();
    if (std::exchange(self.fetched_, access) == access)
      return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    const Tls& tls = access->tls;
    const grpc_ssl_pem_key_cert_pair identity = {tls.key.c_str(), tls.certificate.c_str()};
    // gRPC aborts without an authority, even if it asks no client for a certificate.
    const std::string& authority = tls.client_ca.empty() ? tls.certificate : tls.client_ca;
    *config = grpc_ssl_server_certificate_config_create(authority.c_str(), &identity, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  const Api& api_;
  std::mutex mutex_;
  std::shared_ptr<const Access> fetched_;
};

}  // namespace

std::shared_ptr<grpc::ServerCredentials> ReloadingCredentials(const Api& api) {
  if (!api.access()->tls.on()) return grpc::InsecureServerCredentials();
  return std::make_shared<CallbackCredentials>(api);
}

}  // namespace blinktrack
