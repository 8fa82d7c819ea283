#include "server/app/listen_options.h"

#include <spdlog/spdlog.h>
#include "server/cluster/cluster.h"

namespace blinktrack {

absl::StatusOr<Doors> Doors::For(const Config& whole) {
  const ServerConfig& config = whole.server;
  Doors doors;
  ASSIGN_OR_RETURN(doors.gate, Gate::For(config));
  ASSIGN_OR_RETURN(doors.tls, Tls::For(config));
  ASSIGN_OR_RETURN(doors.grpc, Address::Parse(config.listen));
  if (config.http != "off") {
    ASSIGN_OR_RETURN(doors.http,
                     Address::Parse(config.http.empty() ? "127.0.0.1:8080" : config.http));
  }
  for (const std::optional<Address>& address : {std::optional(doors.grpc), doors.http}) {
    if (!address) continue;
    RETURN_IF_ERROR(doors.gate.CheckListening(*address));
    if (doors.gate.has_tokens() && !doors.tls.on() && !address->IsLoopback())
      spdlog::warn("without TLS, tokens cross the network to {} in the clear.",
                   address->ToString());
  }
  RETURN_IF_ERROR(CheckCluster(whole.cluster));
  return doors;
}

}  // namespace blinktrack
