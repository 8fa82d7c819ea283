// What each HTTP request is answered with: the metrics, a file of the console, or a refusal.
#pragma once

// clang-format off
#include <utility>  // Boost 1.74 forgets it.
#include <boost/beast/http.hpp>
// clang-format on

#include <optional>

#include "server/api/http/http_context.h"

namespace blinktrack {

namespace http = boost::beast::http;
using HttpRequest = http::request<http::string_body>;
using HttpResponse = http::response<http::string_body>;

HttpResponse TextResponse(http::status status, std::string text);

// Returns a 403 for a request that another site's page made: one with a foreign Origin, or with a
// Host that is not this server's, as in DNS rebinding.
std::optional<HttpResponse> RefuseCrossSite(const HttpRequest& request, const HttpContext& context);

HttpResponse ResponseFor(const HttpRequest& request, const HttpContext& context);

}  // namespace blinktrack
