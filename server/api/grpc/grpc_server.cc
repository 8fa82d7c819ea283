#include "server/api/grpc/grpc_server.h"

#include <absl/synchronization/mutex.h>
#include <grpc/grpc.h>
#include <grpcpp/health_check_service_interface.h>

#include <algorithm>
#include <future>

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <set>
#include "device-backends/base/text.h"
#include "server/api/grpc/credentials.h"
#include "server/api/grpc/reactor.h"
#include "server/io/acceptor.h"

namespace blinktrack {
namespace {

// How long clients have to read their last messages.
constexpr auto kDrainTimeout = std::chrono::milliseconds(400);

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
}

// These are the options that gRPC gives the sockets that it accepts itself.
void SetSocketOptions(int connection, Duration keepalive) {
  const int on = 1;
  const auto timeout_ms = static_cast<int>(keepalive / std::chrono::milliseconds(1));
  setsockopt(connection, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  setsockopt(connection, IPPROTO_TCP, TCP_USER_TIMEOUT, &timeout_ms, sizeof timeout_ms);
}

class RunningServer : public GrpcServer {
 public:
  absl::Status Listen(const Api& api, std::vector<Address> listen, Duration keepalive) {
    for (Address& address : listen) {
      absl::Status status = acceptor_.Listen(address);
      if (status.ok()) continue;
      if (!address.socket_file.empty()) return status;
      return absl::UnavailableError(fmt::format(
          "cannot listen on {}: the port is taken, or the address is not this machine's. Stop the "
          "other server, or choose another with --listen.",
          address.ToString()));
    }
    // grpc_shutdown is never called. Once a write has had to wait for a socket, gRPC keeps a thread
    // that sleeps for ten seconds at a time, and the library's last shutdown would wait for it.
    grpc_init();
    // Debian's Abseil looks for deadlocks at every lock that gRPC takes.
    absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
    grpc::EnableDefaultHealthCheckService(true);
    grpc::ServerBuilder builder;
    connections_ = builder.experimental().AddExternalConnectionAcceptor(
        grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD,
        ReloadingCredentials(api));
    SetLimits(keepalive, builder);
    builder.RegisterAsyncGenericService(&service_);
    queue_ = builder.AddCompletionQueue();
    server_ = builder.BuildAndStart();
    if (!server_) return absl::InternalError("gRPC did not start. GRPC_VERBOSITY=INFO shows why.");
    for (const auto* descriptor : api.services()) {
      services_.insert(descriptor->full_name());
      server_->GetHealthCheckService()->SetServingStatus(descriptor->full_name(), true);
    }
    addresses_ = std::move(listen);
    reactor_ = std::make_unique<Reactor>(api, service_, *queue_);
    acceptor_.Start([this, keepalive](int listener, int connection) {
      SetSocketOptions(connection, keepalive);
      grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters accepted;
      accepted.listener_fd = listener;
      accepted.fd = connection;
      connections_->HandleNewConnection(&accepted);
    });
    return absl::OkStatus();
  }

  ~RunningServer() override {
    if (!reactor_) return;
    acceptor_.Stop();
    server_->GetHealthCheckService()->Shutdown();
    reactor_->EndCalls();
    const auto closing = std::async(std::launch::async, [this] {
      server_->Shutdown(std::chrono::system_clock::now() + kDrainTimeout);
    });
    // gRPC closes no connection in the middle of a write, which a frozen client never lets end.
    if (closing.wait_for(kDrainTimeout) == std::future_status::timeout)
      std::ranges::for_each(addresses_, HangUpOnClients);
  }

  std::string address() const override { return Listed(NamesOf(addresses_, &Address::ToString)); }

  void SetHealth(const std::map<std::string, bool>& running) override {
    if (running_ == running) return;
    grpc::HealthCheckServiceInterface& health = *server_->GetHealthCheckService();
    health.SetServingStatus(
        "devices", !running.empty() &&
                       std::ranges::all_of(running, [](const auto& each) { return each.second; }));
    // gRPC cannot forget a name, so one that has been removed stays, as not serving.
    std::map<std::string, bool> names = running;
    for (const auto& [id, up] : running_.value_or(running)) names.emplace(id, false);
    for (const auto& [id, up] : names) {
      if (id != "devices" && !services_.contains(id)) health.SetServingStatus(id, up);
    }
    running_ = running;
  }

 private:
  std::optional<std::map<std::string, bool>> running_;
  std::set<std::string> services_;
  std::vector<Address> addresses_;
  std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> connections_;
  grpc::AsyncGenericService service_;
  std::unique_ptr<grpc::ServerCompletionQueue> queue_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<Reactor> reactor_;
  Acceptor acceptor_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<GrpcServer>> GrpcServer::Start(const Api& api,
                                                              std::vector<Address> listen,
                                                              Duration keepalive) {
  auto server = std::make_unique<RunningServer>();
  RETURN_IF_ERROR(server->Listen(api, std::move(listen), keepalive));
  return server;
}

}  // namespace blinktrack
