// Runs one RPC on an HTTP connection.
#pragma once

#include "server/api/http/connection.h"
#include "server/api/http/http_context.h"
#include "server/api/http/http_message.h"

namespace blinktrack {

// Returns the response if it is complete at once. Otherwise the call takes the connection over, and
// closes it at its end.
std::optional<HttpResponse> StartRpc(std::shared_ptr<Connection> connection,
                                     const HttpRequest& request, HttpContext& context);

}  // namespace blinktrack
