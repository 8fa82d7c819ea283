#include "server/cluster/routing.h"

#include <google/protobuf/reflection.h>
#include "device-backends/base/text.h"
#include "server/cluster/validation.h"
#include "server/hub/sample_messages.h"

namespace blinktrack {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

const FieldDescriptor* IdFieldOf(const google::protobuf::Descriptor& request) {
  for (const char* name : {"device", "devices", "source", "sources"}) {
    if (const FieldDescriptor* field = request.FindFieldByName(name)) return field;
  }
  return nullptr;
}

std::vector<std::string> IdsIn(const Message& request, const FieldDescriptor* field) {
  if (field == nullptr) return {};
  const google::protobuf::Reflection& reflection = *request.GetReflection();
  if (field->is_repeated()) {
    const auto ids = reflection.GetRepeatedFieldRef<std::string>(request, field);
    return {ids.begin(), ids.end()};
  }
  std::string id = reflection.GetString(request, field);
  return id.empty() ? std::vector<std::string>() : std::vector{std::move(id)};
}

absl::StatusOr<std::vector<RoutedRequest>> RouteUnnamed(const Api::Call& call, const Peers& peers) {
  std::vector<RoutedRequest> routes;
  for (Peers::Owner& owner : peers.Owners()) routes.push_back({std::move(owner), call.request});
  if (routes.empty()) return absl::UnavailableError("no server can be heard on the broker.");
  // For these RPCs, naming no ID means all of them. For the rest it means the only one.
  const std::string& rpc = call.method.name();
  if (routes.size() == 1 || rpc == "Recenter" || rpc == "WatchSettings" || rpc == "StreamImages")
    return routes;
  const v1::ListDevicesResponse status = peers.Status();
  std::vector<std::string> known;
  for (const v1::Device& device : status.devices()) known.push_back(device.id());
  for (const v1::Wall& wall : status.walls()) known.push_back(wall.id());
  return Invalid("the relay has several servers, so name which is meant: {}.", Listed(known, "or"));
}

void Shift(v1::Image& image, Duration ahead) {
  for (google::protobuf::Timestamp* time : {image.mutable_header()->mutable_capture_time(),
                                            image.mutable_header()->mutable_receive_time()}) {
    if (IsPlausibleTime(*time)) ToMessage(TimeOf(*time) - ahead, *time);
  }
}

}  // namespace

absl::StatusOr<std::vector<RoutedRequest>> Route(const Api::Call& call, const Peers& peers) {
  const google::protobuf::Descriptor& type = *call.method.input_type();
  const std::unique_ptr<Message> request(
      google::protobuf::MessageFactory::generated_factory()->GetPrototype(&type)->New());
  if (!request->ParseFromString(call.request))
    return Invalid("the request is not a valid {}.", type.full_name());
  const FieldDescriptor* field = IdFieldOf(type);
  std::map<std::string, std::pair<Peers::Owner, std::vector<std::string>>> shares;
  for (const std::string& id : IdsIn(*request, field)) {
    ASSIGN_OR_RETURN(const Peers::Owner owner, peers.OwnerOf(id));
    shares[owner.server].first = owner;
    shares[owner.server].second.push_back(id);
  }
  if (shares.empty()) return RouteUnnamed(call, peers);
  if (shares.size() > 1 && call.method.name() == "Record")
    return Invalid(
        "a recording holds one server's devices, on its clock. Record each server's by "
        "themselves.");

  std::vector<RoutedRequest> routes;
  for (const auto& [server, share] : shares) {
    if (field->is_repeated())
      request->GetReflection()
          ->GetMutableRepeatedFieldRef<std::string>(request.get(), field)
          .CopyFrom(share.second);
    routes.push_back({share.first, request->SerializeAsString()});
  }
  return routes;
}

void ShiftPictureTimes(const google::protobuf::MethodDescriptor& method, Duration ahead,
                       std::string& response) {
  if (v1::StreamImagesResponse stream;
      method.output_type() == v1::StreamImagesResponse::descriptor() &&
      stream.ParseFromString(response)) {
    for (v1::Image& image : *stream.mutable_images()) Shift(image, ahead);
    response = stream.SerializeAsString();
  }
  if (v1::RunActionResponse event; method.output_type() == v1::RunActionResponse::descriptor() &&
                                   event.ParseFromString(response) && event.has_image()) {
    Shift(*event.mutable_image(), ahead);
    response = event.SerializeAsString();
  }
}

}  // namespace blinktrack
