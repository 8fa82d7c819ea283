// The server's metrics in Prometheus's text format. Any thread may ask for them.
#pragma once

#include "server/api/handlers/services.h"

namespace blinktrack {

std::string MetricsOf(const ServerView& view, const Api& api);

}  // namespace blinktrack
