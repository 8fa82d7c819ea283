// Measures the service from outside, on loopback. Each server is a process of its own.
//
//   service_bench [latency] [outputs] [camera] [crowd] [frozen] [idle] [relay] [soak]

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <map>

#include "tests/bench/service/bench_servers.h"
#include "tests/bench/service/camera.h"
#include "tests/bench/service/latency.h"
#include "tests/bench/service/load_clients.h"
#include "tests/bench/service/outputs.h"
#include "tests/bench/service/relay.h"
#include "tests/bench/service/server_process.h"
#include "tests/support/process.h"

namespace blinktrack::test {
namespace {

constexpr Duration kSoakLength = 10min;

void ManyClients() {
  constexpr int kClients = 256;
  const BenchServer server("blinktrack", 120);
  DeliveryStats alone;
  DeliveryStats many;
  double alone_mb = 0;
  double many_mb = 0;
  ReceiveOverGrpc(server.port, 1, 1s, alone,
                  [&] { alone_mb = ResidentMegabytesOf(server.process); });
  ReceiveOverGrpc(server.port, kClients, 10s, many,
                  [&] { many_mb = ResidentMegabytesOf(server.process); });
  fmt::print(
      "{} clients at 120 Hz: median {:.0f} µs, {} skipped (target 0), {:.0f} KB for each (target "
      "256)\n",
      kClients, many.Percentile(0.5), many.skipped, 1000 * (many_mb - alone_mb) / (kClients - 1));
}

// The frozen clients are in a stopped process. A server cannot tell them from clients that read
// until their flow-control windows are full, which takes 40 s at the usual size.
void FrozenClients() {
  std::map<std::string, DeliveryStats> results;
  for (int round = 0; round < 2 * kRounds; ++round) {
    const BenchServer server("blinktrack", 1000);
    ReceiveOverGrpc(server.port, 1, kRoundLength, results["alone"]);
    for (const char* windows : {"full", "filling"}) {
      Process frozen(OwnCommand({"freeze", std::to_string(server.port), windows}));
      Eventually([&] { return !frozen.out().empty(); });
      ReceiveOverGrpc(server.port, 1, kRoundLength, results[windows]);
    }
  }
  const double alone = results["alone"].Percentile(0.5);
  fmt::print("One client at 1 kHz: median {:.0f} µs alone\n", alone);
  for (const char* windows : {"full", "filling"}) {
    const double beside = results[windows].Percentile(0.5);
    fmt::print(
        "  beside 16 frozen ones whose windows are {}: {:.0f} µs, {:+.0f} % (target 10), {} "
        "skipped\n",
        windows, beside, 100 * (beside / alone - 1), results[windows].skipped);
  }
}

void Idle() {
  const ScratchFolder folder;
  const std::string absent = "device = [{ id = 'a', type = 'vfx1', port = '" +
                             (folder.path() / "absent").string() + "' }]";
  for (const std::string& room : {std::string(), absent}) {
    const Process server({"blinktrackd", "--config", folder.Write("room.toml", room), "--state-dir",
                          folder.path(), "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"});
    PortOf(server);
    SleepUntil(Now() + 4s);  // Until the attempts to start the device have backed off.
    const double before = CpuSecondsOf(server);
    SleepUntil(Now() + 10s);
    fmt::print("A server {}: {:.3f} % of a core (target 0.1), {:.0f} MB\n",
               room.empty() ? "with no device" : "whose device is absent",
               100 * (CpuSecondsOf(server) - before) / 10, ResidentMegabytesOf(server));
  }
}

void Soak() {
  const Process server(
      {"blinktrackd", "--demo", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"});
  const int port = PortOf(server);
  fmt::print(
      "The demo, with 8 clients that reconnect every 2 s. MB after each minute (target: flat, "
      "under 100):");
  const Time start = Now();
  for (Time minute = start + 1min; minute <= start + kSoakLength; minute += 1min) {
    for (DeliveryStats stats; Now() < minute; stats = {}) ReceiveOverGrpc(port, 8, 1500ms, stats);
    fmt::print(" {:.1f}", ResidentMegabytesOf(server));
    std::ignore = std::fflush(stdout);
  }
  fmt::print(". It took {:.0f} % of a core, with its emulators.\n",
             100 * CpuSecondsOf(server) / ToSeconds(Now() - start));
}

// The benchmarks start this program again as their servers and clients. Returns false if `words`
// name no such part.
bool RunAsChild(const std::vector<std::string>& words) {
  const std::string role = words.empty() ? "" : words[0];
  const auto number = [&](size_t index) { return std::stoi(words.at(index)); };
  if (role == "serve") {
    ServeAs(words.at(1), number(2), words.at(3));
  } else if (role == "client") {
    RunLatencyClient(words.at(1), number(2));
  } else if (role == "output-server") {
    RunOutputServer(words.at(1), number(2), words.at(3));
  } else if (role == "output-client") {
    RunOutputClient(words.at(1), number(2), words.at(3));
  } else if (role == "camera-server") {
    RunCameraServer(number(1), number(2), number(3));
  } else if (DeliveryStats stats; role == "freeze") {
    ReceiveOverGrpc(
        number(1), 16, 1ms, stats,
        [] { std::ignore = write(STDOUT_FILENO, "\n", 1) + raise(SIGSTOP); },
        words.at(2) == "full");
  } else {
    return false;
  }
  return true;
}

int Main(std::vector<std::string> words) {
  spdlog::set_level(spdlog::level::off);
  if (RunAsChild(words)) return 0;
  const std::map<std::string, void (*)()> parts = {
      {"latency", MeasureLatency}, {"outputs", MeasureOutputs},
      {"camera", MeasureCameras},  {"crowd", ManyClients},
      {"frozen", FrozenClients},   {"idle", Idle},
      {"relay", MeasureRelay},     {"soak", Soak}};
  if (words.empty())
    words = {"latency", "outputs", "camera", "crowd", "frozen", "idle", "relay", "soak"};
  for (const std::string& word : words) {
    if (!parts.contains(word)) throw std::invalid_argument("there is no part " + word);
    parts.at(word)();
    std::ignore = std::fflush(stdout);
  }
  return 0;
}

}  // namespace
}  // namespace blinktrack::test

int main(int argc, char** argv) {
  try {
    return blinktrack::test::Main({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::ignore = std::fprintf(stderr, "service_bench: %s\n", error.what());
    return 1;
  }
}
