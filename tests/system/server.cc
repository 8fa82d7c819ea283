#include "tests/system/server.h"

#include <grpcpp/generic/generic_stub.h>
#include <cmath>

#include <gtest/gtest.h>

#include <csignal>

namespace blinktrack::test {
namespace {

std::vector<std::string> ServerCommand(const std::string& config, std::vector<std::string> words) {
  words.insert(words.begin(), {"blinktrackd", "--config", config, "--listen", "127.0.0.1:0",
                               "--http", "127.0.0.1:0"});
  if (std::ranges::count(words, "--state-dir") == 0)
    words.insert(words.end(), {"--state-dir", config + ".state"});
  return words;
}

}  // namespace

Server::Server(const std::string& toml, std::vector<std::string> arguments)
    : process_(ServerCommand(folder_.Write("room.toml", toml), std::move(arguments))),
      address_(LoggedAfter(process_, "listening on ")),
      client_(address_) {}

Server::~Server() {
  process_.Signal(SIGTERM);
  EXPECT_EQ(process_.Wait(), 0) << process_.err();
}

v1::Device Server::Device(const std::string& id) {
  v1::ListDevicesResponse room;
  client_.Call(&Devices::ListDevices, {}, room);
  for (const v1::Device& device : room.devices()) {
    if (device.id() == id) return device;
  }
  return {};
}

bool Server::Reaches(const std::string& id, v1::State state) {
  return Eventually([&] { return Device(id).state() == state; });
}

grpc::Status Server::Set(const std::string& device, const std::string& json) {
  v1::UpdateSettingsRequest request;
  request.set_device(device);
  *request.mutable_values() = FromJson<google::protobuf::Struct>(json);
  v1::UpdateSettingsResponse response;
  return client_.Call(&Devices::UpdateSettings, request, response);
}

v1::PointerFrame Server::AwaitPointers(int count) {
  v1::PointerFrame found;
  const Time limit = Now() + 20s;
  client_.Stream(&Tracking::StreamPointers, {}, [&](const v1::StreamPointersResponse& response) {
    found = *response.frames().rbegin();
    return found.pointers_size() != count && Now() < limit;
  });
  return found;
}

std::string Server::Get(const std::string& path, std::vector<std::string> options) {
  options.insert(options.begin(), {"curl", "--silent", "--noproxy", "*",
                                   LoggedAfter(process_, "HTTP is at ") + path});
  return RunToEnd(std::move(options)).out;
}

double Server::Metric(const std::string& name) {
  const std::string text = Get("/metrics");
  const size_t line = text.find("\n" + name + " ");
  return line == std::string::npos ? NAN : std::stod(text.substr(line + name.size() + 2));
}

RawResponse RawCall(const std::string& address, const std::string& method, const Bytes& request,
                    const std::string& token) {
  grpc::ChannelArguments direct;
  direct.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  grpc::GenericStub stub(
      grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), direct));
  grpc::ClientContext context;
  if (!token.empty()) context.AddMetadata("authorization", "Bearer " + token);
  grpc::Slice slice(request.data(), request.size());
  grpc::CompletionQueue queue;
  grpc::ByteBuffer received;
  RawResponse answer;
  const auto call = stub.PrepareUnaryCall(&context, method, grpc::ByteBuffer(&slice, 1), &queue);
  call->StartCall();
  void* tag = nullptr;
  bool ok = false;
  call->Finish(&received, &answer.status, &answer);
  queue.Next(&tag, &ok);
  if (received.DumpToSingleSlice(&slice).ok()) answer.bytes.assign(slice.begin(), slice.end());
  return answer;
}

Outcome Server::Cli(std::vector<std::string> words) {
  words.insert(words.begin(), {"blinktrack", "--server", address_});
  return RunToEnd(std::move(words));
}

}  // namespace blinktrack::test
