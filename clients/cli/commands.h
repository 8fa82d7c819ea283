#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "clients/cpp/client.h"

namespace blinktrack::cli {

// What every command is given.
struct Invocation {
  Client& client;
  bool json = false;
  std::string device;
  std::string name;  // Of a setting or an action.
  std::vector<std::string> words;
};

struct WatchOptions {
  double max_rate_hz = 0;
  uint64_t count = 0;  // Stop after this many samples, unless it is 0.
};

grpc::Status ShowDevices(const Invocation& call);
grpc::Status GetSettings(const Invocation& call);
grpc::Status SetSettings(const Invocation& call);
grpc::Status RunAction(const Invocation& call);
grpc::Status Recenter(const Invocation& call, bool reset);
grpc::Status Watch(const Invocation& call, const WatchOptions& options);

}  // namespace blinktrack::cli
