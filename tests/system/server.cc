#include "tests/system/server.h"

#include <gtest/gtest.h>

#include <csignal>

namespace blinktrack::test {
namespace {

std::vector<std::string> ServerCommand(const std::string& config, std::vector<std::string> words) {
  words.insert(words.begin(), {"blinktrackd", "--config", config, "--listen", "127.0.0.1:0"});
  if (std::ranges::count(words, "--state-dir") == 0)
    words.insert(words.end(), {"--state-dir", config + ".state"});
  return words;
}

std::string AddressOf(const Process& process) {
  const std::string marker = "listening on ";
  if (!Eventually([&] { return process.err().find(marker) != std::string::npos; })) {
    throw std::runtime_error("the server did not start: " + process.err());
  }
  const std::string log = process.err();
  const size_t start = log.find(marker) + marker.size();
  return log.substr(start, log.find('\n', start) - start);
}

}  // namespace

Server::Server(const std::string& toml, std::vector<std::string> arguments)
    : process_(ServerCommand(folder_.Write("room.toml", toml), std::move(arguments))),
      address_(AddressOf(process_)),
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

Outcome Server::Cli(std::vector<std::string> words) {
  words.insert(words.begin(), {"blinktrack", "--server", address_});
  return RunToEnd(std::move(words));
}

}  // namespace blinktrack::test
