// What the HTTP port serves. The objects that it refers to must outlive the HTTP server.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "server/api/core/api.h"
#include "server/api/http/json_codec.h"
#include "server/api/http/tickets.h"

namespace blinktrack {

struct HttpContext {
  const Api& api;
  std::function<std::string()> metrics;
  std::filesystem::path console;  // The folder of the console's files, which may be missing.
  // The connections share these.
  Tickets tickets;
  JsonCache json;
};

}  // namespace blinktrack
