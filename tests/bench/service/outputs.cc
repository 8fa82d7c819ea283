#include "tests/bench/service/outputs.h"

#include <fcntl.h>
#include <sys/mman.h>

#include "server/io/datagram_sender.h"
#include "server/outputs/outputs.h"
#include "server/room/live/live_room.h"
#include "tests/bench/service/bench_servers.h"
#include "tests/bench/service/latency.h"
#include "tests/bench/service/paced_room.h"
#include "tests/bench/service/server_process.h"

namespace blinktrack::test {
namespace {

std::atomic<Time>& SharedTimeIn(const std::string& file) {
  const UniqueFd fd(open(file.c_str(), O_RDWR | O_CLOEXEC));
  void* memory = mmap(nullptr, sizeof(Time), PROT_READ | PROT_WRITE, MAP_SHARED, fd.get(), 0);
  if (memory == MAP_FAILED) throw std::runtime_error("cannot map " + file);
  return *static_cast<std::atomic<Time>*>(memory);
}

bool UsesTcp(const std::string& kind) { return kind == "tcp" || kind == "vrpn"; }

void CompareOutputs(int rate_hz, int clients, const std::vector<std::string>& kinds) {
  const ScratchFolder folder;
  const std::string clock_file = folder.Write("clock", std::string(sizeof(Time), '\0'));
  std::map<std::string, DeliveryStats> results;
  for (int round = 0; round < kRounds; ++round) {
    for (const std::string& kind : kinds) {
      const BenchServer server({"output-server", kind, std::to_string(rate_hz), clock_file});
      ReceiveInProcesses({"output-client", kind, std::to_string(server.port), clock_file}, clients,
                         results[kind]);
    }
  }
  for (const std::string& kind : kinds) {
    const double median = results[kind].Percentile(0.5);
    fmt::print("{:6}{:8}{:>8}{:8.0f}{:8.2f}\n", rate_hz, clients, kind, median,
               median / results[kinds[0]].Percentile(0.5));
  }
  std::ignore = std::fflush(stdout);
}

}  // namespace

void RunOutputServer(const std::string& kind, int rate_hz, const std::string& clock_file) {
  std::atomic<Time>& shared = SharedTimeIn(clock_file);
  Pacer pacer(rate_hz, [&shared](Time now) { shared = now; });
  if (kind == "tcp") ServeTcp(pacer);
  Address address = {"127.0.0.1"};
  Bind(address, UsesTcp(kind) ? SOCK_STREAM : SOCK_DGRAM).IgnoreError();  // Finds a free port.
  if (kind == "udp") {
    PrintPort(address.port);
    const std::array<uint8_t, kTcpMessageBytes> message{};
    for (DatagramSender sender(address);; sender.Send(message).IgnoreError()) pacer.Await();
  }
  const std::string output = fmt::format("output = [{{ type = '{}', {} = '{}' }}]", kind,
                                         kind == "vrpn" ? "listen" : "to", address.ToString());
  const Config config = kind == "dtrack" ? PacedHead(pacer, output) : PacedWall(pacer, output);
  LiveRoom live{StateFolder()};
  live.Apply(config).IgnoreError();
  Outputs outputs(live.hub());
  const std::vector<Topic> topics = {live.hub().topic(0)};
  if (const absl::Status status = outputs.Apply(config.outputs, topics); !status.ok())
    throw std::runtime_error(MessageOf(status));
  live.Start();
  PrintPort(address.port);
  pause();
}

void RunOutputClient(const std::string& kind, int port, const std::string& clock_file) {
  const std::atomic<Time>& shared = SharedTimeIn(clock_file);
  RunTimedClient([&](DeliveryStats& stats) {
    const UniqueFd client = LoopbackSocket(port, !UsesTcp(kind));
    const std::array<char, 24> cookie = {"vrpn: ver. 07.35  0"};
    if (kind == "vrpn") send(client.get(), cookie.data(), cookie.size(), 0);
    std::array<char, 4096> bytes{};
    for (const Time from = Now() + kWarmUp; Now() < from + kRoundLength;) {
      if (recv(client.get(), bytes.data(), bytes.size(), 0) <= 0)
        throw std::runtime_error("the server has gone");
      if (const Time now = Now(); now > from)
        stats.delays_us.push_back(1e6 * ToSeconds(now - shared.load()));
    }
  });
}

void MeasureOutputs() {
  fmt::print("{:>6}{:>8}{:>8}{:>8}{:>8}\n", "Hz", "clients", "", "µs", "of bare");
  for (const int rate_hz : {120, 1000}) {
    CompareOutputs(rate_hz, 1, {"udp", "osc", "dtrack"});
    for (const int clients : {1, 16}) CompareOutputs(rate_hz, clients, {"tcp", "vrpn"});
  }
  // At 1 kHz, the next report would replace the shared time before most of 64 clients had read it.
  CompareOutputs(120, 64, {"tcp", "vrpn"});
  fmt::print("These are medians. Target: 1.3 of the bare protocol\n");
}

}  // namespace blinktrack::test
