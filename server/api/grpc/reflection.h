// gRPC's server reflection protocol, by which grpcurl learns the API. gRPC's own implementation
// cannot list the services that a generic service answers, and takes a thread for each call.
#pragma once

#include <string>

#include "server/api/core/api.h"

namespace blinktrack {

// Whether this path is the protocol's RPC, in v1 or v1alpha. Their messages are the same.
bool IsReflection(const std::string& path);
// Takes one serialised request of the call, and returns its response.
std::string AnswerReflection(const Api& api, const std::string& request);

}  // namespace blinktrack
