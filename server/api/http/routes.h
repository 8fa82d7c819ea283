// What each HTTP request that is not an RPC is answered with: the metrics, a ticket, a preflight's
// answer, or a file of the console.
#pragma once

#include "server/api/http/http_context.h"
#include "server/api/http/http_message.h"

namespace blinktrack {

HttpResponse ResponseFor(const HttpRequest& request, HttpContext& context);

}  // namespace blinktrack
