#include "server/api/grpc/grpc_server.h"

#include <absl/synchronization/mutex.h>
#include <grpc/grpc.h>
#include <grpcpp/health_check_service_interface.h>

#include <algorithm>
#include <future>

#include "server/api/grpc/reactor.h"
#include "server/api/grpc/reflection.h"
#include "server/io/socket.h"

namespace blinktrack {
namespace {

// How long clients have to read their last messages.
constexpr auto kDrainTimeout = std::chrono::milliseconds(400);

// Reflection takes a thread for each call, and needs no token.
constexpr int kMaxReflectionThreads = 64;

std::shared_ptr<grpc::ServerCredentials> CredentialsFor(const Tls& tls) {
  if (!tls.on()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options(
      tls.client_ca.empty() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                            : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  options.pem_root_certs = tls.client_ca;
  options.pem_key_cert_pairs = {{tls.key, tls.certificate}};
  return grpc::SslServerCredentials(options);
}

void SetLimits(Duration keepalive, grpc::ServerBuilder& builder) {
  const auto keepalive_ms = static_cast<int>(keepalive / std::chrono::milliseconds(1));
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, keepalive_ms);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, keepalive_ms);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // Clients may have keepalives of their own.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 1000);
  builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, 10'000);
  // Requests are small, so there is no window worth tuning.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  builder.AddChannelArgument(GRPC_ARG_ENABLE_CHANNELZ, 0);
  builder.SetMaxReceiveMessageSize(Api::kMaxRequestBytes);
  builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(kMaxReflectionThreads));
}

class RunningServer : public GrpcServer {
 public:
  absl::Status Listen(const Api& api, Address listen, const Tls& tls, Duration keepalive) {
    // grpc_shutdown is never called. Once a write has had to wait for a socket, gRPC keeps a thread
    // that sleeps for ten seconds at a time, and the library's last shutdown would wait for it.
    grpc_init();
    // Debian's Abseil looks for deadlocks at every lock that gRPC takes.
    absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
    grpc::EnableDefaultHealthCheckService(true);
    grpc::ServerBuilder builder;
    int port = 0;
    builder.AddListeningPort(listen.ToString(), CredentialsFor(tls), &port);
    SetLimits(keepalive, builder);
    // With SO_REUSEPORT, a second server would silently share the port and its clients.
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    builder.RegisterAsyncGenericService(&service_);
    reflection_ = MakeReflectionService(api);
    builder.RegisterService(reflection_.get());
    queue_ = builder.AddCompletionQueue();
    server_ = builder.BuildAndStart();
    if (!server_) {
      return absl::UnavailableError(fmt::format(
          "cannot listen on {}: the port is taken, or the address is not this machine's. Stop the "
          "other server, or choose another with --listen.",
          listen.ToString()));
    }
    for (const auto* descriptor : api.services()) {
      server_->GetHealthCheckService()->SetServingStatus(descriptor->full_name(), true);
    }
    address_ = std::move(listen);
    address_.port = port;
    reactor_ = std::make_unique<Reactor>(api, service_, *queue_);
    return absl::OkStatus();
  }

  ~RunningServer() override {
    if (!reactor_) return;
    server_->GetHealthCheckService()->Shutdown();
    reactor_->EndCalls();
    const auto closing = std::async(std::launch::async, [this] {
      server_->Shutdown(std::chrono::system_clock::now() + kDrainTimeout);
    });
    // gRPC closes no connection in the middle of a write, which a frozen client never lets end.
    if (closing.wait_for(kDrainTimeout) == std::future_status::timeout)
      HangUpOnClients(address_.port);
  }

  std::string address() const override { return address_.ToString(); }

  void SetHealth(const std::map<std::string, bool>& running) override {
    if (std::exchange(running_, running) == running) return;
    grpc::HealthCheckServiceInterface& health = *server_->GetHealthCheckService();
    health.SetServingStatus(
        "devices", std::ranges::all_of(running, [](const auto& each) { return each.second; }));
    for (const auto& [id, up] : running) health.SetServingStatus(id, up);
  }

 private:
  std::optional<std::map<std::string, bool>> running_;
  Address address_;
  grpc::AsyncGenericService service_;
  std::unique_ptr<grpc::Service> reflection_;
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<Reactor> reactor_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<GrpcServer>> GrpcServer::Start(const Api& api, Address listen,
                                                              const Tls& tls, Duration keepalive) {
  auto server = std::make_unique<RunningServer>();
  RETURN_IF_ERROR(server->Listen(api, std::move(listen), tls, keepalive));
  return server;
}

}  // namespace blinktrack
