#pragma once

#include "server/api/handlers/services.h"

namespace blinktrack {

// The server's present figures in Prometheus's text format. Any thread may call it.
std::string MetricsOf(const ServerView& view, const Api& api);

}  // namespace blinktrack
