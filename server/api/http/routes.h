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

HttpResponse Plain(http::status status, std::string text);

// Another site in the user's browser must not drive the server, whether from its own origin or by
// pointing its own name at this address.
std::optional<HttpResponse> RefuseIfForeign(const HttpRequest& request, const HttpContext& context);

// The metrics, or one of the console's files.
HttpResponse PageFor(const HttpRequest& request, const HttpContext& context);

}  // namespace blinktrack
