#include "server/app/listen_options.h"

#include <spdlog/spdlog.h>
#include "server/cluster/cluster.h"

namespace blinktrack {

absl::StatusOr<ListenOptions> ListenOptions::For(const Config& whole) {
  const ServerConfig& config = whole.server;
  ListenOptions listen;
  ASSIGN_OR_RETURN(listen.access.authorizer, Authorizer::For(config));
  ASSIGN_OR_RETURN(listen.access.tls, Tls::For(config));
  ASSIGN_OR_RETURN(listen.grpc, Address::Parse(config.listen));
  if (config.http != "off") {
    ASSIGN_OR_RETURN(listen.http,
                     Address::Parse(config.http.empty() ? "127.0.0.1:8080" : config.http));
  }
  for (const std::optional<Address>& address : {std::optional(listen.grpc), listen.http}) {
    if (!address) continue;
    RETURN_IF_ERROR(listen.access.authorizer.CheckListening(*address));
    if (listen.access.authorizer.has_tokens() && !listen.access.tls.on() && !address->IsLoopback())
      spdlog::warn("without TLS, tokens cross the network to {} in the clear.",
                   address->ToString());
  }
  listen.access.allow_anonymous = config.allow_anonymous;
  listen.access.http_hosts = config.http_hosts;
  if (listen.http) listen.access.http_hosts.push_back(listen.http->host);
  RETURN_IF_ERROR(CheckCluster(whole.cluster));
  return listen;
}

}  // namespace blinktrack
