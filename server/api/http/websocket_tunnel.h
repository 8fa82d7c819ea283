#pragma once

#include "server/http/connection.h"
#include "server/http/pages.h"

namespace blinktrack {

// Takes up a request for a WebSocket, and carries a tunnel's messages over it until it ends.
void ServeGateway(Connection& connection, const HttpRequest& upgrade, const Api& api);

}  // namespace blinktrack
