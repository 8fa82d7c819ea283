// Carries a Tunnel's messages over a WebSocket, which is how the console calls the API.
#pragma once

#include "server/api/core/api.h"
#include "server/api/http/connection.h"
#include "server/api/http/http_message.h"

namespace blinktrack {

// Answers the upgrade request, and returns at once. The tunnel lasts until the connection ends.
void StartWebSocketTunnel(std::shared_ptr<Connection> connection, const HttpRequest& upgrade,
                          const Api& api);

}  // namespace blinktrack
