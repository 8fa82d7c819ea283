#include "server/api/grpc/reflection.h"

#include <google/protobuf/descriptor.pb.h>

#include <set>

#include "grpc/health/v1/health.pb.h"
#include "grpc/reflection/v1/reflection.pb.h"
#include "grpc/reflection/v1alpha/reflection.pb.h"

namespace blinktrack {
namespace {

using google::protobuf::FileDescriptor;
using Request = grpc::reflection::v1::ServerReflectionRequest;
using Response = grpc::reflection::v1::ServerReflectionResponse;

void AddWithImports(const FileDescriptor& file, std::set<const FileDescriptor*>& added,
                    Response& response) {
  if (!added.insert(&file).second) return;
  google::protobuf::FileDescriptorProto proto;
  file.CopyTo(&proto);
  response.mutable_file_descriptor_response()->add_file_descriptor_proto(proto.SerializeAsString());
  for (int i = 0; i < file.dependency_count(); ++i)
    AddWithImports(*file.dependency(i), added, response);
}

std::vector<const google::protobuf::ServiceDescriptor*> ServicesOf(const Api& api) {
  std::vector<const google::protobuf::ServiceDescriptor*> services = api.services();
  for (const auto* request :
       {grpc::health::v1::HealthCheckRequest::descriptor(), Request::descriptor(),
        grpc::reflection::v1alpha::ServerReflectionRequest::descriptor()})
    services.push_back(request->file()->service(0));
  return services;
}

Response Answer(const Api& api, const Request& request) {
  Response response;
  response.set_valid_host(request.host());
  *response.mutable_original_request() = request;
  const auto& pool = *google::protobuf::DescriptorPool::generated_pool();
  const FileDescriptor* file =
      request.has_file_by_filename()
          ? pool.FindFileByName(request.file_by_filename())
          : pool.FindFileContainingSymbol(request.file_containing_symbol());
  if (std::set<const FileDescriptor*> added; file != nullptr) {
    AddWithImports(*file, added, response);
  } else if (request.has_list_services()) {
    for (const auto* service : ServicesOf(api))
      response.mutable_list_services_response()->add_service()->set_name(service->full_name());
  } else if (const std::string& type = request.all_extension_numbers_of_type();
             pool.FindMessageTypeByName(type) != nullptr) {
    // The API has no extensions.
    response.mutable_all_extension_numbers_response()->set_base_type_name(type);
  } else {
    response.mutable_error_response()->set_error_code(
        static_cast<int>(absl::StatusCode::kNotFound));
    response.mutable_error_response()->set_error_message("there is no such file or symbol.");
  }
  return response;
}

}  // namespace

bool IsReflection(const std::string& path) {
  return path == "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo" ||
         path == "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo";
}

std::string AnswerReflection(const Api& api, const std::string& request) {
  Request parsed;
  if (!parsed.ParseFromString(request)) parsed.Clear();
  return Answer(api, parsed).SerializeAsString();
}

}  // namespace blinktrack
