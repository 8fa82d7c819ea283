// HTTP's requests and responses, as Beast has them.
#pragma once

// clang-format off
#include <utility>  // Boost 1.74 forgets it.
#include <boost/beast/http.hpp>
// clang-format on

#include <string>

namespace blinktrack {

namespace http = boost::beast::http;
using HttpRequest = http::request<http::string_body>;
using HttpResponse = http::response<http::string_body>;

inline HttpResponse TypedResponse(http::status status, const std::string& type, std::string body) {
  HttpResponse response(status, 11, std::move(body));
  response.set(http::field::content_type, type);
  return response;
}

inline HttpResponse TextResponse(http::status status, std::string text) {
  return TypedResponse(status, "text/plain; charset=utf-8", std::move(text));
}

inline std::string PathOf(const HttpRequest& request) {
  return std::string(request.target().substr(0, request.target().find('?')));
}

}  // namespace blinktrack
