#include "server/app/listen_options.h"

#include <absl/strings/ascii.h>
#include <spdlog/spdlog.h>

#include "device-backends/base/text.h"
#include "server/cluster/cluster.h"

namespace blinktrack {
namespace {

// An origin as a browser writes it: in lower case, with no default port and no final slash.
absl::StatusOr<std::string> OriginOf(const std::string& text) {
  std::string origin = absl::AsciiStrToLower(text);
  if (origin.ends_with('/')) origin.pop_back();
  const size_t scheme_end = origin.find("://");
  const std::string authority =
      scheme_end == std::string::npos ? "" : origin.substr(scheme_end + 3);
  if (scheme_end == 0 || authority.empty() ||
      authority.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_:[]") !=
          std::string::npos)
    return Invalid(
        "http_origins: {} is not an origin. Write a page's scheme, host and port, such as "
        "\"http://localhost:5173\", with no path or wildcard. A page that is opened as a file has "
        "none, so serve it.",
        Quoted(text));
  if ((origin.starts_with("http:") && origin.ends_with(":80")) ||
      (origin.starts_with("https:") && origin.ends_with(":443")))
    origin.erase(origin.rfind(':'));
  return origin;
}

}  // namespace

absl::StatusOr<ListenOptions> ListenOptions::For(const Config& whole) {
  const ServerConfig& config = whole.server;
  ListenOptions listen;
  ASSIGN_OR_RETURN(listen.access.authorizer, Authorizer::For(config));
  ASSIGN_OR_RETURN(listen.access.tls, Tls::For(config));
  ASSIGN_OR_RETURN(listen.grpc, Address::ParseList(config.listen));
  if (config.http != "off") {
    ASSIGN_OR_RETURN(listen.http,
                     Address::Parse(config.http.empty() ? "127.0.0.1:8080" : config.http));
  }
  std::vector<Address> addresses = listen.grpc;
  if (listen.http) addresses.push_back(*listen.http);
  for (const Address& address : addresses) {
    RETURN_IF_ERROR(listen.access.authorizer.CheckListening(address));
    if (listen.access.authorizer.has_tokens() && !listen.access.tls.on() && !address.IsLoopback())
      spdlog::warn("without TLS, tokens cross the network to {} in the clear.", address.ToString());
  }
  listen.access.allow_anonymous = config.allow_anonymous;
  listen.access.http_hosts = config.http_hosts;
  if (listen.http) listen.access.http_hosts.push_back(listen.http->host);
  for (const std::string& origin : config.http_origins) {
    ASSIGN_OR_RETURN(listen.access.http_origins.emplace_back(), OriginOf(origin));
  }
  RETURN_IF_ERROR(CheckCluster(whole.cluster));
  return listen;
}

}  // namespace blinktrack
