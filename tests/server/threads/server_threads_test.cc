// The threads of the HTTP server, the outputs and the cluster, all busy while the room is
// reconfigured and the broker restarts. It has no gRPC in it, so ThreadSanitizer can run it.
#include <arpa/inet.h>
#include <gmock/gmock.h>
#include <sys/socket.h>

#include <future>

#include "server/api/core/tunnel.h"
#include "server/api/http/http_server.h"
#include "server/api/http/metrics.h"
#include "server/app/emulator_setup.h"
#include "server/cluster/cluster.h"
#include "server/io/socket.h"
#include "server/outputs/outputs.h"
#include "tests/support/fixtures.h"
#include "tests/support/process.h"

namespace blinktrack::test {
namespace {

uint16_t FreePort() {
  Address address = {"127.0.0.1"};
  EXPECT_TRUE(Bind(address, SOCK_STREAM).ok());
  return address.port;
}

struct Exchange {
  std::string request;
  std::string expected;  // A part of the answer.
};

// Sends each request to a port on loopback, and returns whether each got its expected answer.
bool Answers(uint16_t port, const std::vector<Exchange>& exchanges) {
  const UniqueFd connection(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const sockaddr_in to = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  const timeval timeout = {.tv_sec = 10};
  setsockopt(connection.get(), SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout);
  if (connect(connection.get(), reinterpret_cast<const sockaddr*>(&to), sizeof to) != 0)
    return false;
  for (const auto& [request, expected] : exchanges) {
    send(connection.get(), request.data(), request.size(), MSG_NOSIGNAL);
    std::string answer;
    for (std::array<char, 4096> bytes{}; answer.find(expected) == std::string::npos;) {
      const ssize_t size = recv(connection.get(), bytes.data(), bytes.size(), 0);
      if (size <= 0) return false;
      answer.append(bytes.data(), size);
    }
  }
  return true;
}

// The upgrade to a WebSocket, and one frame with a mask of zeros that opens a stream of pointers.
std::vector<Exchange> PointersThroughTheTunnel() {
  v1::TunnelRequest open;
  open.mutable_open()->set_method("blinktrack.v1.TrackingService.StreamPointers");
  const std::string payload = open.SerializeAsString();
  return {
      {"GET /tunnel HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
       "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n",
       "\r\n\r\n"},
      {std::string{'\x82', static_cast<char>(0x80 | payload.size()), 0, 0, 0, 0} + payload,
       "front"}};
}

class ServerThreads : public testing::Test {
 protected:
  void StartBroker() {
    broker_.reset();
    broker_.emplace(std::vector<std::string>{"/usr/sbin/nats-server", "-a", "127.0.0.1", "-p",
                                             std::to_string(broker_port_)});
  }

  absl::Status Apply(int round) {
    Config config = ConfigOf(fmt::format(
        R"(device = [{{ id = "left", type = "c120", emulated = true }}, {{ id = "head{0}", type = "vfx1", emulated = true }}]
           wall = [{{ id = "front", cameras = ["left", "far{0}"], stroke_gap_seconds = 0.{0}5 }}]
           output = [{{ type = "vrpn", listen = "127.0.0.1:{1}" }}, {{ type = "tuio", to = "127.0.0.1:{2}", name = "{0}" }}]
           cluster = {{ nats = "nats://127.0.0.1:{3}", name = "owner" }})",
        round % 3, vrpn_port_, tuio_address_.port, broker_port_));
    RETURN_IF_ERROR(SetUpEmulators(config, scenes_));
    return live_.Apply(config,
                       [&](const auto& topics) { return outputs_.Apply(config.outputs, topics); });
  }

  // Whether a call through the relay gets a response.
  bool RelayAnswers(const std::string& method) {
    const auto stream = relay_api_.Open("blinktrack.v1." + method, "", "", [] {});
    ResponseStream::Step step;
    Eventually([&] { return (step = stream->Next()).message || step.end; });
    return step.message.has_value();
  }

  const uint16_t broker_port_ = FreePort();
  const uint16_t vrpn_port_ = FreePort();
  Address tuio_address_ = {"127.0.0.1"};
  const UniqueFd tuio_ = Bind(tuio_address_, SOCK_DGRAM).value();
  std::optional<Process> broker_;
  SharedObjects scenes_;
  CurrentAccess access_;
  LiveRoom live_{StateFolder()};
  Outputs outputs_{live_.hub()};
  Api api_{access_, 100};
  Api relay_api_{access_, 100};
};

TEST_F(ServerThreads, ServeEveryProtocolThroughReloadsAndABrokerRestart) {
  StartBroker();
  ASSERT_EQ(Apply(0), absl::OkStatus());
  AddOwnerRpcs(api_, live_);
  AddTrackingRpcs(api_, live_.hub());
  const auto owner = JoinAsOwner(live_, api_);
  const auto relay = JoinAsRelay(
      {.nats = live_.snapshot()->config.cluster.nats, .name = "relay", .relay = true}, relay_api_);
  AddTrackingRpcs(relay_api_, relay->view().hub);
  const auto http =
      HttpServer::Start({"127.0.0.1"}, {api_, [&] { return MetricsOf(owner->view(), api_); }})
          .value();
  const uint16_t http_port = Address::Parse(http->url().substr(std::strlen("http://")))->port;
  live_.Start();
  owner->Start();
  relay->Start();

  const std::vector<std::function<bool()>> clients = {
      [&] {
        return Answers(http_port, {{"GET /metrics HTTP/1.1\r\nHost: localhost\r\n\r\n",
                                    "blinktrack_wall_up"}});
      },
      [&] { return Answers(http_port, PointersThroughTheTunnel()); },
      [&] {
        return Answers(vrpn_port_, {{std::string("vrpn: ver. 07.38  0\0\0\0\0\0", 24),
                                     "vrpn_Tracker Pos_Quat"}});
      },
      [&] { return recv(tuio_.get(), nullptr, 0, MSG_TRUNC) > 0; },
      [&] { return RelayAnswers("TrackingService.StreamPointers"); },
      [&] { return RelayAnswers("DeviceService.WatchSettings"); }};
  for (int round = 1; round <= 6; ++round) {
    std::vector<std::future<bool>> answered;
    answered.reserve(clients.size());
    for (const auto& client : clients)
      answered.push_back(std::async(std::launch::async, [&] { return Eventually(client); }));
    if (round == 3) StartBroker();
    EXPECT_EQ(Apply(round), absl::OkStatus());
    owner->OnReconfigured();
    access_.Store(std::make_shared<Access>());
    for (size_t i = 0; i < answered.size(); ++i)
      EXPECT_TRUE(answered[i].get()) << "client " << i << " in round " << round;
  }
  live_.Stop();
  owner->Stop();
  relay->Stop();
}

}  // namespace
}  // namespace blinktrack::test
