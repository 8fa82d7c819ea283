// What the HTTP port serves. The objects that it refers to must outlive the HTTP server.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "server/api/core/api.h"
#include "server/api/core/tls.h"

namespace blinktrack {

struct HttpContext {
  const Authorizer& authorizer;
  const Tls& tls;
  const Api& api;
  std::function<std::string()> metrics;
  std::filesystem::path console;  // The folder of the console's files, which may be missing.
  // Host names that are accepted, besides IP addresses and the machine's own name.
  std::vector<std::string> hosts;
};

}  // namespace blinktrack
