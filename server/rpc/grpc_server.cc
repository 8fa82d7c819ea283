#include "server/rpc/grpc_server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>

#include <charconv>

#include "device-backends/core/text.h"
#include "grpc/health/v1/health.pb.h"
#include "server/rpc/reactor.h"

namespace blinktrack {
namespace {

// How long clients have to read their last messages.
constexpr auto kFarewell = std::chrono::milliseconds(400);

absl::StatusOr<std::string> HostOf(const std::string& listen) {
  const size_t colon = listen.rfind(':');
  const char* end = listen.data() + listen.size();
  uint16_t port = 0;
  if (colon != std::string::npos && colon > 0) {
    const auto parsed = std::from_chars(listen.data() + colon + 1, end, port);
    if (parsed.ec == std::errc() && parsed.ptr == end) return listen.substr(0, colon);
  }
  return Invalid("cannot listen on {}. Write HOST:PORT, with a port from 0 to 65535.",
                 Quoted(listen));
}

class RunningServer : public GrpcServer {
 public:
  absl::Status Start(const Api& api, const std::string& listen) {
    ASSIGN_OR_RETURN(const std::string host, HostOf(listen));
    grpc::EnableDefaultHealthCheckService(true);
    grpc::reflection::InitProtoReflectionServerBuilderPlugin();
    grpc::health::v1::HealthCheckRequest::descriptor();  // Links it in, for reflection.

    grpc::ServerBuilder builder;
    int port = 0;
    builder.AddListeningPort(listen, grpc::InsecureServerCredentials(), &port);
    // Otherwise a second server would silently share the port, and its clients.
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    for (const auto* descriptor : api.services()) {
      builder.RegisterService(
          services_.emplace_back(std::make_unique<RawService>(*descriptor)).get());
    }
    queue_ = builder.AddCompletionQueue();
    server_ = builder.BuildAndStart();
    if (!server_) {
      return absl::UnavailableError(fmt::format(
          "cannot listen on {}: the port is taken, or the address is not this machine's. Stop the "
          "other server, or choose another with --listen.",
          listen));
    }
    for (const auto* descriptor : api.services()) {
      server_->GetHealthCheckService()->SetServingStatus(descriptor->full_name(), true);
    }
    address_ = fmt::format("{}:{}", host, port);
    reactor_ = std::make_unique<Reactor>(api, services_, *queue_);
    return absl::OkStatus();
  }

  ~RunningServer() override {
    if (!reactor_) return;
    server_->GetHealthCheckService()->Shutdown();
    reactor_->EndCalls();
    server_->Shutdown(std::chrono::system_clock::now() + kFarewell);
  }

  std::string address() const override { return address_; }

 private:
  std::string address_;
  std::vector<std::unique_ptr<RawService>> services_;
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<Reactor> reactor_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<GrpcServer>> GrpcServer::Start(const Api& api,
                                                              const std::string& listen) {
  auto server = std::make_unique<RunningServer>();
  RETURN_IF_ERROR(server->Start(api, listen));
  return server;
}

}  // namespace blinktrack
