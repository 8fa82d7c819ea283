#include "server/api/http/routes.h"

#include <absl/strings/ascii.h>

#include <fstream>

#include "server/api/http/cross_site.h"
#include "server/api/http/rpc_protocol.h"

namespace blinktrack {
namespace {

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

HttpResponse NewTicket(const HttpRequest& request, HttpContext& context) {
  if (request.method() != http::verb::post)
    return TextResponse(http::status::method_not_allowed, "Use POST.\n");
  const std::string authorization(request[http::field::authorization]);
  const std::shared_ptr<const Access> access = context.api.access();
  const absl::Status admitted = access->authorizer.Admit(authorization, Role::kWatch);
  if (!admitted.ok()) return ErrorResponse(admitted);
  const std::string token =
      access->authorizer.has_tokens() ? authorization.substr(authorization.find(' ') + 1) : "";
  const absl::StatusOr<std::string> ticket = context.tickets.Issue(token, Now());
  if (!ticket.ok()) return ErrorResponse(ticket.status());
  return TypedResponse(http::status::ok, "application/json",
                       fmt::format(R"({{"ticket":"{}"}})", *ticket));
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
  HttpResponse response = TypedResponse(http::status::ok, type->second, std::move(content));
  response.set(http::field::cache_control, "no-cache");
  response.set("Content-Security-Policy",
               "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'");
  return response;
}

}  // namespace

HttpResponse ResponseFor(const HttpRequest& request, HttpContext& context) {
  if (request.method() == http::verb::options) return PreflightResponse();
  const std::string path = PathOf(request);
  if (path == "/ticket") return NewTicket(request, context);
  if (request.method() != http::verb::get && request.method() != http::verb::head)
    return TextResponse(http::status::method_not_allowed, "Use GET.\n");
  if (path == "/metrics") return Metrics(request, context);
  return ConsoleFile(path.size() <= 1 ? "index.html" : path.substr(1), context);
}

}  // namespace blinktrack
