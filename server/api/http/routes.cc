#include "server/api/http/routes.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <arpa/inet.h>
#include <unistd.h>

#include <fstream>

#include "device-backends/base/text.h"

namespace blinktrack {
namespace {

bool IsOwnHost(const std::string& authority, std::vector<std::string> names) {
  const bool bracketed = authority.starts_with('[');
  const std::string host = bracketed ? authority.substr(1, authority.find(']') - 1)
                                     : authority.substr(0, authority.find(':'));
  if (in6_addr address{}; inet_pton(bracketed ? AF_INET6 : AF_INET, host.c_str(), &address) == 1)
    return true;
  std::array<char, 256> own{};
  gethostname(own.data(), own.size() - 1);
  names.insert(names.end(), {"localhost", own.data(), std::string(own.data()) + ".local"});
  return std::ranges::any_of(
      names, [&](const std::string& name) { return absl::EqualsIgnoreCase(name, host); });
}

HttpResponse Metrics(const HttpRequest& request, const HttpContext& context) {
  const absl::Status status = context.api.access()->authorizer.Admit(
      std::string(request[http::field::authorization]), Role::kWatch);
  HttpResponse response = status.ok()
                              ? TextResponse(http::status::ok, context.metrics())
                              : TextResponse(http::status::unauthorized, MessageOf(status) + "\n");
  if (status.ok())
    response.set(http::field::content_type, "text/plain; version=0.0.4; charset=utf-8");
  if (!status.ok()) response.set(http::field::www_authenticate, "Bearer");
  return response;
}

// The console's files are all in one folder, and hold nothing that needs a token.
HttpResponse ConsoleFile(const std::string& name, const HttpContext& context) {
  const std::map<std::string, const char*> types = {{".html", "text/html; charset=utf-8"},
                                                    {".js", "text/javascript"},
                                                    {".css", "text/css"},
                                                    {".svg", "image/svg+xml"}};
  const bool plain = std::ranges::all_of(name, [](char letter) {
    return absl::ascii_isalnum(letter) || letter == '-' || letter == '_' || letter == '.';
  });
  const auto type = types.find(std::filesystem::path(name).extension());
  std::string content;
  if (!plain || type == types.end() ||
      !std::getline(std::ifstream(context.console / name), content, '\0')) {
    return TextResponse(http::status::not_found,
                        name == "index.html"
                            ? "This server was built without its console, which needs Node. `./dev "
                              "console` builds it. The metrics are at /metrics.\n"
                            : "The console is at /, and the metrics at /metrics.\n");
  }
  HttpResponse response(http::status::ok, 11, std::move(content));
  response.set(http::field::content_type, type->second);
  response.set(http::field::cache_control, "no-cache");
  response.set("Content-Security-Policy",
               "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'");
  return response;
}

}  // namespace

HttpResponse TextResponse(http::status status, std::string text) {
  HttpResponse response(status, 11, std::move(text));
  response.set(http::field::content_type, "text/plain; charset=utf-8");
  return response;
}

std::optional<HttpResponse> RefuseCrossSite(const HttpRequest& request,
                                            const HttpContext& context) {
  const std::string host(request[http::field::host]);
  // A page that reaches the server by DNS rebinding has no token.
  const std::shared_ptr<const Access> access = context.api.access();
  const bool has_token =
      access->authorizer.has_tokens() &&
      access->authorizer.Admit(std::string(request[http::field::authorization]), Role::kWatch).ok();
  if (!has_token && !IsOwnHost(host, access->http_hosts))
    return TextResponse(
        http::status::forbidden,
        fmt::format(
            "This server does not go by {}. Use its address, or add the name to http_hosts.\n",
            Quoted(host)));
  const std::string origin(request[http::field::origin]);
  if (request.count(http::field::origin) == 0 || absl::EqualsIgnoreCase(origin, "http://" + host) ||
      absl::EqualsIgnoreCase(origin, "https://" + host))
    return std::nullopt;
  return TextResponse(http::status::forbidden, "Pages from other sites may not use this server.\n");
}

HttpResponse ResponseFor(const HttpRequest& request, const HttpContext& context) {
  if (request.method() != http::verb::get && request.method() != http::verb::head)
    return TextResponse(http::status::method_not_allowed, "Use GET.\n");
  const std::string path(request.target().substr(0, request.target().find('?')));
  if (path == "/metrics") return Metrics(request, context);
  return ConsoleFile(path.size() <= 1 ? "index.html" : path.substr(1), context);
}

}  // namespace blinktrack
