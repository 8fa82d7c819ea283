// `blinktrack recenter`.

#include <fmt/core.h>

#include "clients/cli/commands.h"
#include "clients/cli/output.h"

namespace blinktrack::cli {

grpc::Status Recenter(const Invocation& call, bool reset, bool save) {
  v1::RecenterRequest request;
  request.mutable_sources()->Add(call.words.begin(), call.words.end());
  request.set_reset(reset);
  request.set_save(save);
  v1::RecenterResponse response;
  grpc::Status status = call.client.Call(&Client::Tracking::Recenter, request, response);
  if (!status.ok()) return status;
  if (response.sources().empty()) return {grpc::NOT_FOUND, "the server has no source of poses."};
  if (call.json) {
    PrintLine(JsonOf(response));
    return status;
  }
  for (const std::string& source : response.sources()) {
    PrintLine(fmt::format("{}: {}", Printable(source), reset ? "in its own space" : "recentred"));
  }
  return status;
}

}  // namespace blinktrack::cli
