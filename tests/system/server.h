#pragma once

#include <google/protobuf/util/json_util.h>

#include <stdexcept>
#include <string>

#include "blinktrack/client.h"
#include "tests/support/process.h"

namespace blinktrack::test {

using Devices = Client::Devices;
using Tracking = Client::Tracking;

template <typename Message>
Message FromJson(const std::string& json) {
  Message message;
  if (google::protobuf::util::JsonStringToMessage(json, &message).ok()) return message;
  throw std::invalid_argument("not a " + message.GetTypeName() + ": " + json);
}

inline Time CaptureTimeOf(const v1::Header& header) {
  return Time(std::chrono::seconds(header.capture_time().seconds()) +
              Duration(header.capture_time().nanos()));
}

inline constexpr const char* kEmulatedWall = R"(
  [[device]]
  id = "left"
  type = "c120"
  emulated = true
  [[wall]]
  id = "wall"
)";

struct RawAnswer {
  grpc::Status status;
  std::string bytes;
};

// Sends one message to any method, and returns the first response.
RawAnswer RawCall(const std::string& address, const std::string& method, const Bytes& request,
                  const std::string& token = "");

// The built server on a free loopback port, and a client of it. It must stop cleanly.
class Server {
 public:
  explicit Server(const std::string& toml, std::vector<std::string> arguments = {});
  ~Server();

  const std::string& address() const { return address_; }
  Process& process() { return process_; }
  Client& client() { return client_; }

  v1::Device Device(const std::string& id);
  bool Reaches(const std::string& id, v1::State state);
  grpc::Status Set(const std::string& device, const std::string& json);
  // The first frame that has this many pens.
  v1::PointerFrame AwaitPointers(int count);
  // Runs the command-line client against this server.
  Outcome Cli(std::vector<std::string> words);
  // From its HTTP port, with these options for curl.
  std::string Get(const std::string& path, std::vector<std::string> options = {});
  // By its name and labels. NaN if it is not there.
  double Metric(const std::string& name);

 private:
  ScratchFolder folder_;
  Process process_;
  std::string address_;
  Client client_;
};

}  // namespace blinktrack::test
