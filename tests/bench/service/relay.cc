#include "tests/bench/service/relay.h"

#include <cstring>

#include "server/cluster/nats_connection.h"
#include "tests/bench/service/load_clients.h"
#include "tests/bench/service/server_process.h"

namespace blinktrack::test {
namespace {

struct LocalBroker {
  Process process{{"/usr/sbin/nats-server", "-a", "127.0.0.1", "-p", "-1"}};
  std::string url = "nats://" + LoggedAfter(process, "client connections on ");
};

Process StartServer(std::vector<std::string> words) {
  words.insert(words.begin(), {"blinktrackd", "--listen", "127.0.0.1:0", "--http", "off"});
  return Process(words);
}

// Each process's CPU use while `work` runs, as a fraction of one core.
std::vector<double> CpuLoadsDuring(const std::vector<const Process*>& processes,
                                   const std::function<void()>& work) {
  std::vector<double> loads(processes.size());
  for (size_t i = 0; i < loads.size(); ++i) loads[i] = -CpuSecondsOf(*processes[i]);
  const Time start = Now();
  work();
  for (size_t i = 0; i < loads.size(); ++i)
    loads[i] = (loads[i] + CpuSecondsOf(*processes[i])) / ToSeconds(Now() - start);
  return loads;
}

void ReceiveOverNats(const std::string& url, DeliveryStats& stats) {
  const auto connection = NatsConnection::Open({}, url, "127.0.0.1").value();
  connection->Subscribe("bare", [&](const BrokerMessage& message) {
    int64_t sent = 0;
    std::memcpy(&sent, message.bytes.data(), sizeof sent);
    stats.delays_us.push_back(1e6 * ToSeconds(Now() - Time(Duration(sent))));
  });
  SleepUntil(Now() + kRoundLength);
}

void RelayDelay(const LocalBroker& broker) {
  std::map<std::string, DeliveryStats> results;
  for (int round = 0; round < kRounds; ++round) {
    ReceiveOverGrpc(BenchServer("blinktrack", 1000).port, 1, kRoundLength, results["direct"]);
    {
      const BenchServer bare("nats", 1000, broker.url);
      ReceiveOverNats(broker.url, results["hop"]);
    }
    const BenchServer owner("blinktrack", 1000, broker.url);
    const Process relay = StartServer({"--relay", broker.url});
    ReceiveOverGrpc(PortOf(relay), 1, kRoundLength, results["relayed"]);
  }
  const double added = results["relayed"].Percentile(0.5) - results["direct"].Percentile(0.5);
  fmt::print("One client at 1 kHz, in µs: median and 99th percentile\n");
  for (auto& [name, stats] : results)
    fmt::print("{:>10}{:8.0f}{:8.0f}\n", name, stats.Percentile(0.5), stats.Percentile(0.99));
  fmt::print("A relay adds {:.0f} µs (target 500), {:.2f} of a bare NATS hop (target 3)\n", added,
             added / results["hop"].Percentile(0.5));
}

void RelayClients(const LocalBroker& broker) {
  const BenchServer owner("blinktrack", 120, broker.url);
  const Process relay = StartServer({"--relay", broker.url});
  for (const int clients : {1, 64, 256}) {
    DeliveryStats stats;
    const auto loads = CpuLoadsDuring({&relay, &broker.process},
                                      [&] { ReceiveOverGrpc(PortOf(relay), clients, 10s, stats); });
    fmt::print(
        "{} clients of a relay at 120 Hz: median {:.0f} µs, {} skipped; of a core, relay {:.1f} % "
        "and broker {:.1f} %\n",
        clients, stats.Percentile(0.5), stats.skipped, 100 * loads[0], 100 * loads[1]);
  }
}

void RemoteCameras(const LocalBroker& broker) {
  for (const int cameras : {4, 16, 64}) {
    const ScratchFolder folder;
    std::string room = fmt::format(
        "[cluster]\nnats = '{}'\n[[wall]]\nid = 'wall'\nserver = 'wall'\nschedule = 'coded'\n",
        broker.url);
    for (int i = 0; i < cameras; ++i)
      room += fmt::format(
          "[[device]]\nid = 'c{}'\ntype = 'c120'\nemulated = true\nserver = 'capture'\n", i);
    const std::string path = folder.Write("room.toml", room);
    const auto start = [&](const char* name) {
      return StartServer({"--config", path, "--state-dir", folder.path(), "--name", name});
    };
    const Process capture = start("capture");
    const Process wall = start("wall");
    DeliveryStats stats;
    ReceiveOverGrpc(PortOf(wall), 1, 2s, stats);
    const auto loads =
        CpuLoadsDuring({&capture, &broker.process, &wall}, [] { SleepUntil(Now() + 5s); });
    fmt::print(
        "{} remote cameras at 120 Hz: of a core, their server with its emulators {:.1f} %, broker "
        "{:.1f} %, the wall's server {:.1f} %\n",
        cameras, 100 * loads[0], 100 * loads[1], 100 * loads[2]);
  }
}

}  // namespace

void MeasureRelay() {
  const LocalBroker broker;
  RelayDelay(broker);
  RelayClients(broker);
  RemoteCameras(broker);
}

}  // namespace blinktrack::test
