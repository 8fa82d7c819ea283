// The wire formats of RPCs on the HTTP port: the Connect protocol, and server-sent events. These
// functions use no socket.
#pragma once

#include <optional>
#include <variant>

#include "server/api/core/api.h"
#include "server/api/http/http_message.h"

namespace blinktrack {

struct RpcRequest {
  enum class Framing : uint8_t { kUnary, kEnvelopes, kEvents };

  const google::protobuf::MethodDescriptor* method = nullptr;
  Framing framing = Framing::kUnary;
  bool json = true;
  std::string message;  // Serialised.
  std::optional<Duration> timeout;
};

bool IsRpc(const HttpRequest& request);
// The decoded value of a parameter of the URL's query.
std::optional<std::string> ParameterOf(const HttpRequest& request, std::string_view name);

// Returns the call, or the response that refuses it. `method` is null if the path names none.
// Unless the caller is `admitted`, the request's content is not read.
std::variant<RpcRequest, HttpResponse> ReadRpc(const HttpRequest& request,
                                               const google::protobuf::MethodDescriptor* method,
                                               const absl::Status& admitted);

std::string ContentTypeOf(const RpcRequest& rpc);
// Connect's form of a failure that is the whole response.
HttpResponse ErrorResponse(const absl::Status& status);
// One response of a stream, and its end, as parts of the body.
std::string FramedMessage(const RpcRequest& rpc, std::string_view encoded);
std::string FramedEnd(const RpcRequest& rpc, const absl::Status& status);

}  // namespace blinktrack
