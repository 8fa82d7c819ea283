// Starts the built blinktrackd for a test, and reaches it by gRPC, HTTP and the command line.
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

struct RawResponse {
  grpc::Status status;
  std::string bytes;
};

// Sends one message to any method, and returns the first response.
RawResponse RawCall(const std::string& address, const std::string& method, const Bytes& request,
                    const std::string& token = "");

// The built server on a free loopback port, and a client. The destructor expects a clean exit.
class Server {
 public:
  explicit Server(const std::string& toml, std::vector<std::string> arguments = {});
  ~Server();

  const std::string& address() const { return address_; }
  Process& process() { return process_; }
  Client& client() { return client_; }

  v1::Device Device(const std::string& id);
  // Waits for the device to be in `state`, and returns false on a timeout.
  bool Reaches(const std::string& id, v1::State state);
  grpc::Status Set(const std::string& device, const std::string& json);
  // Returns the first frame with `count` pointers, or the latest frame after 20 s.
  v1::PointerFrame AwaitPointers(int count);
  // Runs the command-line client against this server.
  Outcome Cli(std::vector<std::string> words);
  // Fetches `path` from the HTTP port. The options go to curl.
  std::string Get(const std::string& path, std::vector<std::string> options = {});
  // The value of the metric with this name and labels, or NaN if there is none.
  double Metric(const std::string& name);

 private:
  ScratchFolder folder_;
  Process process_;
  std::string address_;
  Client client_;
};

}  // namespace blinktrack::test
