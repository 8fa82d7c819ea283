#pragma once

#include "server/api/api.h"
#include "server/runner/live_room.h"

namespace blinktrack {

// The server's present figures in Prometheus's text format. Any thread may call it.
std::string MetricsOf(LiveRoom& live, const Api& api);

}  // namespace blinktrack
