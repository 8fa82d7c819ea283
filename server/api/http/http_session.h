// HTTP/1.1 on one connection: reads each request and writes its response, until the connection
// ends, or a WebSocket or a stream takes it over.
#pragma once

#include "server/api/http/connection.h"
#include "server/api/http/http_context.h"

namespace blinktrack {

// Returns at once. The session's pending operations keep it and the connection alive.
void StartHttpSession(const std::shared_ptr<Connection>& connection, HttpContext& context);

}  // namespace blinktrack
