// Decides which sites' pages may use the server, and tells browsers so.
#pragma once

#include <optional>

#include "server/api/core/access.h"
#include "server/api/http/http_message.h"

namespace blinktrack {

// Returns a 403 for a request from a page that is neither the server's own nor listed.
std::optional<HttpResponse> RefuseOtherOrigin(const HttpRequest& request, const Access& access);
// Returns a 403 for a request whose Host is not this server's, as in DNS rebinding.
std::optional<HttpResponse> RefuseOtherHost(const HttpRequest& request, const Access& access);

// Every response needs these. They let only a listed origin read it.
void AddCrossSiteHeaders(const HttpRequest& request, const Access& access, HttpResponse& response);

// The answer to a browser that asks before it sends a request, if it has not been refused.
HttpResponse PreflightResponse();

}  // namespace blinktrack
