#include "server/api/http/rpc_protocol.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include "device-backends/base/text.h"
#include "server/api/core/roles.h"
#include "server/api/http/json_codec.h"

namespace blinktrack {
namespace {

constexpr size_t kEnvelopeBytes = 5;  // Flags, and a big-endian length.
constexpr char kEndOfStreamFlag = 2;
constexpr int64_t kMaxTimeoutMs = 9'999'999'999;  // Connect allows ten digits.

// Connect's name and HTTP status for each of gRPC's codes.
constexpr std::array<std::pair<const char*, int>, 17> kConnectCodes = {{
    {"ok", 200},
    {"canceled", 499},
    {"unknown", 500},
    {"invalid_argument", 400},
    {"deadline_exceeded", 504},
    {"not_found", 404},
    {"already_exists", 409},
    {"permission_denied", 403},
    {"resource_exhausted", 429},
    {"failed_precondition", 400},
    {"aborted", 409},
    {"out_of_range", 400},
    {"unimplemented", 501},
    {"internal", 500},
    {"unavailable", 503},
    {"data_loss", 500},
    {"unauthenticated", 401},
}};

std::string JsonOfError(const absl::Status& status) {
  return fmt::format(R"({{"code":"{}","message":{}}})", kConnectCodes.at(status.raw_code()).first,
                     JsonStringOf(MessageOf(status)));
}

HttpResponse Refusal(http::status status, const absl::Status& reason) {
  HttpResponse response = ErrorResponse(reason);
  response.result(status);
  return response;
}

std::string Enveloped(char flags, std::string_view content) {
  std::string envelope(1, flags);
  for (int shift = 24; shift >= 0; shift -= 8)
    envelope += static_cast<char>(content.size() >> shift);
  return envelope.append(content);
}

absl::StatusOr<std::string> ContentOfEnvelope(const std::string& body) {
  std::string content = body.substr(std::min(kEnvelopeBytes, body.size()));
  if (Enveloped(0, content) == body) return content;
  return Invalid(
      "the body must be one uncompressed envelope: a zero byte, the message's length in four "
      "big-endian bytes, and the message.");
}

std::string MediaTypeOf(const HttpRequest& request) {
  const std::string type(request[http::field::content_type]);
  return absl::AsciiStrToLower(absl::StripAsciiWhitespace(type.substr(0, type.find(';'))));
}

absl::Status ReadContent(const HttpRequest& request, RpcRequest& rpc) {
  for (const char* header : {"Content-Encoding", "Connect-Content-Encoding"}) {
    if (!request[header].empty() && request[header] != "identity")
      return absl::UnimplementedError("requests must not be compressed.");
  }
  if (const auto version = request["Connect-Protocol-Version"]; !version.empty() && version != "1")
    return Invalid("Connect-Protocol-Version must be 1.");
  if (const std::string text(request["Connect-Timeout-Ms"]); !text.empty()) {
    int64_t timeout_ms = 0;
    if (!absl::SimpleAtoi(text, &timeout_ms) || timeout_ms < 0 || timeout_ms > kMaxTimeoutMs)
      return Invalid("Connect-Timeout-Ms must be a number of up to ten digits.");
    rpc.timeout = std::chrono::milliseconds(timeout_ms);
  }
  rpc.message = request.method() == http::verb::get ? ParameterOf(request, "message").value_or("")
                                                    : request.body();
  if (rpc.framing == RpcRequest::Framing::kEnvelopes) {
    ASSIGN_OR_RETURN(rpc.message, ContentOfEnvelope(request.body()));
  }
  if (rpc.json) {
    ASSIGN_OR_RETURN(rpc.message, MessageFromJson(*rpc.method->input_type(), rpc.message));
  }
  return absl::OkStatus();
}

// A page of any site can send a GET, or a POST of a form or of plain text, without asking. It must
// ask before it sends any of the content types that are taken here.
std::optional<HttpResponse> ChooseFraming(const HttpRequest& request, RpcRequest& rpc) {
  using enum RpcRequest::Framing;
  const bool streams = rpc.method->server_streaming();
  const bool wants_events = absl::StrContains(
      absl::AsciiStrToLower(std::string(request[http::field::accept])), "text/event-stream");
  if (request.method() == http::verb::get && IsReadOnlyStream(*rpc.method)) {
    rpc.framing = kEvents;
    if (wants_events) return std::nullopt;
    return Refusal(http::status::not_acceptable,
                   Invalid("send the header \"Accept: text/event-stream\"."));
  }
  if (request.method() != http::verb::post) {
    HttpResponse refusal = Refusal(http::status::method_not_allowed,
                                   Invalid("use POST. GET is for streams that change nothing."));
    refusal.set(http::field::allow, "POST");
    return refusal;
  }
  const std::string type = MediaTypeOf(request);
  const std::string prefix = streams ? "application/connect+" : "application/";
  rpc.json = type != prefix + "proto";
  rpc.framing = !streams ? kUnary : type == "application/json" ? kEvents : kEnvelopes;
  if (!rpc.json || type == prefix + "json" || (rpc.framing == kEvents && wants_events))
    return std::nullopt;
  HttpResponse refusal = Refusal(
      http::status::unsupported_media_type,
      Invalid("send the header \"Content-Type: application/json\"{}.",
              streams ? " with \"Accept: text/event-stream\", or use Connect's envelopes" : ""));
  refusal.set("Accept-Post", fmt::format("{0}json, {0}proto", prefix));
  return refusal;
}

}  // namespace

bool IsRpc(const HttpRequest& request) {
  const std::string path = PathOf(request);
  return path.starts_with("/blinktrack.") && path.rfind('/') > 0;
}

std::optional<std::string> ParameterOf(const HttpRequest& request, std::string_view name) {
  const std::string target(request.target());
  const size_t mark = target.find('?');
  if (mark == std::string::npos) return std::nullopt;
  std::vector<std::string> pairs = absl::StrSplit(target.substr(mark + 1), '&');
  for (std::string& pair : pairs) {
    if (!pair.starts_with(fmt::format("{}=", name))) continue;
    std::ranges::replace(pair, '+', ' ');
    return PercentDecoded(pair.substr(name.size() + 1));
  }
  return std::nullopt;
}

std::variant<RpcRequest, HttpResponse> ReadRpc(const HttpRequest& request,
                                               const google::protobuf::MethodDescriptor* method,
                                               const absl::Status& admitted) {
  if (method == nullptr)
    return Refusal(http::status::not_found, absl::UnimplementedError(fmt::format(
                                                "there is no RPC {}.", Quoted(PathOf(request)))));
  RpcRequest rpc = {method};
  if (std::optional<HttpResponse> refusal = ChooseFraming(request, rpc)) return *std::move(refusal);
  const absl::Status status = admitted.ok() ? ReadContent(request, rpc) : admitted;
  if (status.ok()) return rpc;
  // A Connect stream reports every failure in its last envelope.
  if (rpc.framing == RpcRequest::Framing::kEnvelopes)
    return TypedResponse(http::status::ok, ContentTypeOf(rpc), FramedEnd(rpc, status));
  return ErrorResponse(status);
}

std::string ContentTypeOf(const RpcRequest& rpc) {
  if (rpc.framing == RpcRequest::Framing::kEvents) return "text/event-stream";
  return fmt::format("application/{}{}",
                     rpc.framing == RpcRequest::Framing::kEnvelopes ? "connect+" : "",
                     rpc.json ? "json" : "proto");
}

HttpResponse ErrorResponse(const absl::Status& status) {
  HttpResponse response = TypedResponse(http::status::ok, "application/json", JsonOfError(status));
  response.result(kConnectCodes.at(status.raw_code()).second);
  if (absl::IsUnauthenticated(status)) response.set(http::field::www_authenticate, "Bearer");
  return response;
}

std::string FramedMessage(const RpcRequest& rpc, std::string_view encoded) {
  return rpc.framing == RpcRequest::Framing::kEvents ? fmt::format("data: {}\n\n", encoded)
                                                     : Enveloped(0, encoded);
}

std::string FramedEnd(const RpcRequest& rpc, const absl::Status& status) {
  const std::string json =
      status.ok() ? "{}" : fmt::format(R"({{"error":{}}})", JsonOfError(status));
  return rpc.framing == RpcRequest::Framing::kEvents ? "event: end\n" + FramedMessage(rpc, json)
                                                     : Enveloped(kEndOfStreamFlag, json);
}

}  // namespace blinktrack
