#include "server/api/http/cross_site.h"

#include <absl/strings/match.h>
#include <arpa/inet.h>
#include <unistd.h>

#include <algorithm>

#include "device-backends/base/text.h"
#include "server/api/http/rpc_protocol.h"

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

bool HasListedOrigin(const HttpRequest& request, const Access& access) {
  return std::ranges::count(access.http_origins, std::string(request[http::field::origin])) > 0;
}

}  // namespace

std::optional<HttpResponse> RefuseOtherOrigin(const HttpRequest& request, const Access& access) {
  const std::string host(request[http::field::host]);
  const std::string origin(request[http::field::origin]);
  // A page's GET may have no Origin. A link to the console is such a GET too, and is allowed.
  const bool from_other_site = request.count(http::field::origin) > 0
                                   ? !absl::EqualsIgnoreCase(origin, "http://" + host) &&
                                         !absl::EqualsIgnoreCase(origin, "https://" + host)
                                   : IsRpc(request) && request["Sec-Fetch-Site"].ends_with("-site");
  if (!from_other_site || HasListedOrigin(request, access)) return std::nullopt;
  return TextResponse(
      http::status::forbidden,
      fmt::format("Pages from other sites may not use this server, unless http_origins lists them. "
                  "This one's Origin is {}.\n",
                  Quoted(origin)));
}

std::optional<HttpResponse> RefuseOtherHost(const HttpRequest& request, const Access& access) {
  const std::string host(request[http::field::host]);
  const bool has_token =
      access.authorizer.has_tokens() &&
      access.authorizer.Admit(std::string(request[http::field::authorization]), Role::kWatch).ok();
  // A token or a listed origin rules DNS rebinding out, so the name is then not checked.
  if (has_token || HasListedOrigin(request, access) || IsOwnHost(host, access.http_hosts))
    return std::nullopt;
  return TextResponse(
      http::status::forbidden,
      fmt::format(
          "This server does not go by {}. Use its address, or add the name to http_hosts.\n",
          Quoted(host)));
}

void AddCrossSiteHeaders(const HttpRequest& request, const Access& access, HttpResponse& response) {
  response.set("X-Content-Type-Options", "nosniff");
  response.set(http::field::vary, "Origin");
  if (HasListedOrigin(request, access))
    response.set(http::field::access_control_allow_origin, request[http::field::origin]);
}

HttpResponse PreflightResponse() {
  HttpResponse response(http::status::no_content, 11);
  response.set(http::field::access_control_allow_methods, "GET, POST");
  response.set(http::field::access_control_allow_headers,
               "Authorization, Content-Type, Connect-Protocol-Version, Connect-Timeout-Ms, "
               "Last-Event-ID, X-User-Agent");
  response.set("Access-Control-Allow-Private-Network", "true");
  response.set(http::field::access_control_max_age, "600");
  return response;
}

}  // namespace blinktrack
