#include "tests/bench/service/bench_servers.h"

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
#include "tests/support/c120_packets.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

void PrintPort(int port) {
  fmt::print("{}\n", port);
  std::ignore = std::fflush(stdout);
}

class Pacer {
 public:
  explicit Pacer(double rate_hz) : period_(FromSeconds(1 / rate_hz)) {}

  Time Await() {
    next_ = std::max(next_ + period_, Now());
    SleepUntil(next_);
    return Now();
  }

 private:
  Duration period_;
  Time next_;
};

class PacedDriver : public Driver {
 public:
  PacedDriver(WireListener& wire, double rate_hz) : wire_(wire), pacer_(rate_hz) {}

  absl::StatusOr<Values> Start(const Values& settings) override { return settings; }
  absl::Status Poll(Time /*deadline*/) override {
    const Bytes packet = C120Packet(counter_, C120Runs({{100 + 0.1 * counter_, 100}}));
    ++counter_;
    wire_.OnRecord({pacer_.Await(), Channel::kData, packet});
    return absl::OkStatus();
  }
  absl::StatusOr<Values> Apply(const Values& settings) override { return settings; }
  void Stop() override {}
  Condition condition() const override { return {}; }
  Details details() const override { return {}; }

 private:
  WireListener& wire_;
  Pacer pacer_;
  uint8_t counter_ = 0;
};

void ServeBlinktrack(double rate_hz, const std::string& broker) {
  Config config = ConfigOf(
      "device = [{ id = 'cam', type = 'c120' }]\nwall = [{ id = 'wall', schedule = 'steady' }]");
  config.devices[0].type.make_driver = [=](const DriverContext& context) {
    return std::make_unique<PacedDriver>(*context.wire, rate_hz);
  };
  config.cluster = {.nats = broker, .name = "owner"};
  LiveRoom live{StateFolder()};
  live.Apply(config).IgnoreError();
  const CurrentAccess access;
  Api api(access, config.server.max_streams);
  AddTrackingRpcs(api, live.hub());
  const auto server = GrpcServer::Start(api, {{"127.0.0.1"}}, 20s);
  live.Start();
  const auto member = broker.empty() ? nullptr : JoinAsOwner(live, api);
  if (member) member->Start();
  PrintPort(Address::Parse((*server)->address())->port);
  pause();
}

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
  BareService service;
  int port = 0;
  const auto server = grpc::ServerBuilder()
                          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                          .RegisterService(&service)
                          .BuildAndStart();
  PrintPort(port);
  for (Pacer pacer(rate_hz);;) service.Publish(pacer.Await());
}

void ServeTcp(double rate_hz) {
  Address address = {"127.0.0.1"};
  const UniqueFd listener = *Bind(address, SOCK_STREAM);
  PrintPort(address.port);
  std::vector<UniqueFd> clients;
  for (Pacer pacer(rate_hz);;) {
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

void ServeAs(const std::string& kind, double rate_hz, const std::string& broker) {
  if (kind == "blinktrack") ServeBlinktrack(rate_hz, broker);
  if (kind == "nats") ServeNats(rate_hz, broker);
  if (kind == "grpc") ServeBareGrpc(rate_hz);
  if (kind == "tcp") ServeTcp(rate_hz);
}

}  // namespace blinktrack::test
