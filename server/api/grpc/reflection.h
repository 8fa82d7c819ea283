// gRPC's server reflection protocol, by which grpcurl learns the API. gRPC's own implementation
// cannot list the services that a generic service answers.
#pragma once

#include <grpcpp/grpcpp.h>

#include <memory>

#include "server/api/core/api.h"

namespace blinktrack {

std::unique_ptr<grpc::Service> MakeReflectionService(const Api& api);

}  // namespace blinktrack
