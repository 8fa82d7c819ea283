#include "tests/bench/service/bench_servers.h"

#include <absl/synchronization/mutex.h>
#include <grpcpp/grpcpp.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include <cstring>
#include <set>

#include "blinktrack/v1/tracking_service.grpc.pb.h"
#include "server/api/grpc/grpc_server.h"
#include "server/api/handlers/services.h"
#include "server/cluster/cluster.h"
#include "server/cluster/nats_connection.h"
#include "server/hub/sample_messages.h"
#include "server/io/socket.h"

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

class BareService : public v1::TrackingService::CallbackService {
 public:
  void Publish(Time time) {
    const std::scoped_lock lock(mutex_);
    for (Stream* stream : streams_) stream->Offer(time);
  }

 private:
  struct Stream : grpc::ServerWriteReactor<v1::StreamPointersResponse> {
    Stream() {
      const Pointer pointer = {1, 1, 0.3, 0.4, 0.1, 0.1, 10, true};
      v1::Sample sample;
      ToMessage(PointerFrame{{"wall", 1000, Now(), Now()}, 1000, {&pointer, 1}}, sample);
      *response.add_frames() = sample.pointers();
    }

    void Offer(Time time) {
      ++skipped;
      if (busy.exchange(true)) return;
      response.set_skipped(std::exchange(skipped, 0) - 1);
      ToMessage(time, *response.mutable_frames(0)->mutable_header()->mutable_receive_time());
      StartWrite(&response);
    }

    void OnWriteDone(bool ok) override { busy = !ok; }
    void OnDone() override {}

    v1::StreamPointersResponse response;
    std::atomic<bool> busy = false;
    uint64_t skipped = 0;
  };

  grpc::ServerWriteReactor<v1::StreamPointersResponse>* StreamPointers(
      grpc::CallbackServerContext* /*context*/,
      const v1::StreamPointersRequest* /*request*/) override {
    const std::scoped_lock lock(mutex_);
    return *streams_.insert(new Stream).first;
  }

  std::mutex mutex_;
  std::set<Stream*> streams_;
};

void ServeBareGrpc(double rate_hz) {
  // blinktrack does the same.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  BareService service;
  int port = 0;
  const auto server = grpc::ServerBuilder()
                          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                          .RegisterService(&service)
                          .BuildAndStart();
  PrintPort(port);
  for (Pacer pacer(rate_hz);;) service.Publish(pacer.Await());
}

void ServeNats(double rate_hz, const std::string& broker) {
  const auto connection = NatsConnection::Open({}, broker, "127.0.0.1").value();
  PrintPort(0);
  for (Pacer pacer(rate_hz);;) {
    std::string message(kTcpMessageBytes, ' ');
    const int64_t time = pacer.Await().time_since_epoch().count();
    std::memcpy(message.data(), &time, sizeof time);
    connection->Publish("bare", message);
  }
}

}  // namespace

void ServeTcp(Pacer pacer) {
  Address address = {"127.0.0.1"};
  const UniqueFd listener = *Bind(address, SOCK_STREAM);
  PrintPort(address.port);
  std::vector<UniqueFd> clients;
  while (true) {
    for (int fd = 0; (fd = accept(listener.get(), nullptr, nullptr)) >= 0;
         clients.emplace_back(fd)) {
      const int on = 1;
      setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    }
    std::array<char, kTcpMessageBytes> message{};
    const int64_t time = pacer.Await().time_since_epoch().count();
    std::memcpy(message.data(), &time, sizeof time);
    for (const UniqueFd& client : clients)
      send(client.get(), message.data(), message.size(), MSG_NOSIGNAL);
  }
}

void ServeRoom(const Config& config) {
  LiveRoom live{StateFolder()};
  live.Apply(config).IgnoreError();
  const CurrentAccess access;
  Api api(access, config.server.max_streams);
  AddTrackingRpcs(api, live.hub());
  AddStatusRpcs(api, {live.hub(), live.changed(), [&live] { return StatusOf(live); }});
  const auto server = GrpcServer::Start(api, {{"127.0.0.1"}}, 20s);
  live.Start();
  const auto member = config.cluster.nats.empty() ? nullptr : JoinAsOwner(live, api);
  if (member) member->Start();
  PrintPort(Address::Parse((*server)->address())->port);
  pause();
}

void ServeAs(const std::string& kind, double rate_hz, const std::string& broker) {
  if (kind == "blinktrack") {
    Config config = PacedWall(Pacer(rate_hz));
    config.cluster = {.nats = broker, .name = "owner"};
    ServeRoom(config);
  }
  if (kind == "nats") ServeNats(rate_hz, broker);
  if (kind == "grpc") ServeBareGrpc(rate_hz);
  if (kind == "tcp") ServeTcp(Pacer(rate_hz));
}

}  // namespace blinktrack::test
