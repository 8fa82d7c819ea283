#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "server/api/core/api.h"
#include "server/api/core/tls.h"

namespace blinktrack {

// What the HTTP port serves. What it refers to must outlive the server, and any thread may call it.
struct HttpContext {
  const Authorizer& authorizer;
  const Tls& tls;
  const Api& api;
  std::function<std::string()> metrics;
  std::filesystem::path console;  // The folder of its files, which may be missing.
  std::vector<std::string>
      hosts;  // Names that the server goes by, besides its addresses and its own.
};

}  // namespace blinktrack
