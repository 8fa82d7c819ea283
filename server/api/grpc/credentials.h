// gRPC server credentials that take the current certificates for each new connection.
#pragma once

#include <grpcpp/security/server_credentials.h>

#include <memory>

#include "server/api/core/api.h"

namespace blinktrack {

// Whether TLS is on, and whether it demands client certificates, are fixed by the access that
// `api` has now. It must outlive the server that uses the result.
std::shared_ptr<grpc::ServerCredentials> ReloadingCredentials(const Api& api);

}  // namespace blinktrack
