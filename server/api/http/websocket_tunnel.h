#pragma once

#include "server/api/http/connection.h"
#include "server/api/http/routes.h"

namespace blinktrack {

// Takes up a request for a WebSocket, and carries a tunnel's messages over it until it ends.
void ServeGateway(Connection& connection, const HttpRequest& upgrade, const Api& api);

}  // namespace blinktrack
