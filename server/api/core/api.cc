#include "server/api/core/api.h"

#include <algorithm>
#include <utility>

#include "device-backends/base/text.h"
#include "server/api/core/roles.h"

namespace blinktrack {
namespace {

class SingleStep : public ResponseStream {
 public:
  explicit SingleStep(Step step) : step_(std::move(step)) {}
  Step Next() override { return std::exchange(step_, {}); }

 private:
  Step step_;
};

}  // namespace

std::unique_ptr<ResponseStream> Api::Once(ResponseStream::Step step) {
  return std::make_unique<SingleStep>(std::move(step));
}

void Api::Add(const google::protobuf::Descriptor& request_type, Handler handler) {
  handlers_[&request_type].handler = std::move(handler);
  const google::protobuf::ServiceDescriptor* service = request_type.file()->service(0);
  if (std::ranges::count(services_, service) == 0) services_.push_back(service);
}

void Api::AddFallback(const google::protobuf::ServiceDescriptor& service, const Handler& handler) {
  for (int i = 0; i < service.method_count(); ++i) {
    const google::protobuf::Descriptor* request_type = service.method(i)->input_type();
    if (!handlers_.contains(request_type)) Add(*request_type, handler);
  }
}

std::unique_ptr<ResponseStream> Api::Open(const google::protobuf::MethodDescriptor& method,
                                          std::string_view authorization,
                                          const std::string& request, const Wake& wake) const {
  Opened stream = TryOpen(method, authorization, request, wake);
  if (stream.ok()) return *std::move(stream);
  ++refusals_.at(stream.status().raw_code());
  return Once({.end = stream.status()});
}

std::unique_ptr<ResponseStream> Api::Open(const std::string& method, std::string_view authorization,
                                          const std::string& request, const Wake& wake) const {
  if (const auto* found = FindMethod(method)) return Open(*found, authorization, request, wake);
  return Once(
      {.end = absl::UnimplementedError(fmt::format("there is no RPC {}.", Quoted(method)))});
}

const google::protobuf::MethodDescriptor* Api::FindMethod(const std::string& name) const {
  for (const google::protobuf::ServiceDescriptor* service : services_) {
    for (int i = 0; i < service->method_count(); ++i) {
      if (service->method(i)->full_name() == name) return service->method(i);
    }
  }
  return nullptr;
}

absl::Status Api::Admit(const google::protobuf::MethodDescriptor& method,
                        std::string_view authorization) const {
  absl::Status status = access()->authorizer.Admit(authorization, RoleFor(method));
  if (!status.ok()) ++refusals_.at(status.raw_code());
  return status;
}

Api::Opened Api::TryOpen(const google::protobuf::MethodDescriptor& method,
                         std::string_view authorization, const std::string& request,
                         const Wake& wake) const {
  RETURN_IF_ERROR(access()->authorizer.Admit(authorization, RoleFor(method)));
  const auto found = handlers_.find(method.input_type());
  if (found == handlers_.end()) return absl::UnimplementedError(method.name());
  ++found->second.calls;
  std::shared_ptr<void> permit = method.server_streaming() ? streams_.Take() : nullptr;
  if (method.server_streaming() && !permit) {
    return absl::ResourceExhaustedError(fmt::format(
        "the server has {} streams open, which is its limit. Close some, or raise max_streams.",
        streams_.count()));
  }
  ASSIGN_OR_RETURN(std::unique_ptr<ResponseStream> stream,
                   found->second.handler({method, authorization, request}, wake));
  stream->Hold(std::move(permit));
  return stream;
}

uint64_t Api::CallsOf(const google::protobuf::MethodDescriptor& method) const {
  const auto found = handlers_.find(method.input_type());
  return found == handlers_.end() ? 0 : found->second.calls.load();
}

}  // namespace blinktrack
