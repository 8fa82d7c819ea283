#include "server/app/listen_options.h"

#include <spdlog/spdlog.h>
#include "server/cluster/cluster.h"

namespace blinktrack {

absl::StatusOr<ListenOptions> ListenOptions::For(const Config& whole) {
  const ServerConfig& config = whole.server;
  ListenOptions listen;
  ASSIGN_OR_RETURN(listen.authorizer, Authorizer::For(config));
  ASSIGN_OR_RETURN(listen.tls, Tls::For(config));
  ASSIGN_OR_RETURN(listen.grpc, Address::Parse(config.listen));
  if (config.http != "off") {
    ASSIGN_OR_RETURN(listen.http,
                     Address::Parse(config.http.empty() ? "127.0.0.1:8080" : config.http));
  }
  for (const std::optional<Address>& address : {std::optional(listen.grpc), listen.http}) {
    if (!address) continue;
    RETURN_IF_ERROR(listen.authorizer.CheckListening(*address));
    if (listen.authorizer.has_tokens() && !listen.tls.on() && !address->IsLoopback())
      spdlog::warn("without TLS, tokens cross the network to {} in the clear.",
                   address->ToString());
  }
  RETURN_IF_ERROR(CheckCluster(whole.cluster));
  return listen;
}

}  // namespace blinktrack
