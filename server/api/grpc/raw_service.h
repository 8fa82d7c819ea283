#pragma once

#include <google/protobuf/descriptor.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/support/async_stream.h>

#include <deque>
#include <string>

namespace blinktrack {

using ResponseWriter = grpc::ServerAsyncWriter<grpc::ByteBuffer>;

// Registers a service from its descriptor, as generated code would, but with messages left as
// bytes. On the wire a unary call is a stream of one response, so all are served alike.
class RawService : public grpc::Service {
 public:
  explicit RawService(const google::protobuf::ServiceDescriptor& descriptor)
      : descriptor_(descriptor) {
    for (int i = 0; i < descriptor.method_count(); ++i) {
      const std::string& path =
          paths_.emplace_back("/" + descriptor.full_name() + "/" + descriptor.method(i)->name());
      AddMethod(new grpc::internal::RpcServiceMethod(
          path.c_str(), grpc::internal::RpcMethod::SERVER_STREAMING, nullptr));
      MarkMethodRaw(i);
    }
  }

  const google::protobuf::ServiceDescriptor& descriptor() const { return descriptor_; }

  void AwaitCall(int method, grpc::ServerContext& context, grpc::ByteBuffer& request,
                 ResponseWriter& writer, grpc::ServerCompletionQueue& queue, void* tag) {
    RequestAsyncServerStreaming(method, &context, &request, &writer, &queue, &queue, tag);
  }

 private:
  const google::protobuf::ServiceDescriptor& descriptor_;
  std::deque<std::string> paths_;  // gRPC keeps pointers to these.
};

}  // namespace blinktrack
