#include "tests/bench/service/latency.h"

#include <fmt/format.h>

#include <csignal>
#include <deque>
#include <map>
#include <sstream>

#include "blinktrack/client.h"
#include "server/hub/sample_messages.h"
#include "tests/bench/service/server_process.h"

namespace blinktrack::test {
namespace {

void ReceiveWithLibrary(int port, DeliveryStats& stats) {
  Client client(fmt::format("127.0.0.1:{}", port), {.reconnect = false});
  Samples<v1::PointerFrame> frames = client.Pointers();
  std::optional<Time> from;
  uint64_t skipped_before = 0;
  for (const v1::PointerFrame& frame : frames) {
    const Time now = Now();
    if (!from) from = now + kWarmUp;
    if (now > *from + kRoundLength) break;
    if (now > *from) {
      stats.delays_us.push_back(1e6 * ToSeconds(now - TimeOf(frame.header().receive_time())));
    } else {
      skipped_before = frames.skipped();
    }
  }
  stats.skipped = frames.skipped() - skipped_before;
}

}  // namespace

// The clients stop themselves once they are loaded, so that all start together.
void ReceiveInProcesses(const std::vector<std::string>& arguments, int clients,
                        DeliveryStats& stats) {
  std::deque<Process> processes;
  for (int i = 0; i < clients; ++i) processes.emplace_back(OwnCommand(arguments));
  for (const Process& process : processes) {
    const auto is_stopped = [&] {
      std::string state;
      std::ifstream(fmt::format("/proc/{}/stat", process.pid())) >> state >> state >> state;
      return state == "T";
    };
    if (!Eventually(is_stopped)) throw std::runtime_error(process.err());
  }
  for (const Process& process : processes) process.Signal(SIGCONT);
  SleepUntil(Now() + kRoundLength + kWarmUp);  // Waiting for a process would poll meanwhile.
  for (Process& process : processes) {
    if (process.Wait() != 0) throw std::runtime_error(process.err());
    std::istringstream numbers(process.out());
    uint64_t skipped = 0;
    numbers >> skipped;
    stats.skipped += skipped;
    for (double delay_us = 0; numbers >> delay_us;) stats.delays_us.push_back(delay_us);
  }
}

void RunTimedClient(const std::function<void(DeliveryStats&)>& receive) {
  std::ignore = raise(SIGSTOP);
  DeliveryStats stats;
  receive(stats);
  fmt::print("{} {:.1f}\n", stats.skipped, fmt::join(stats.delays_us, " "));
}

void RunLatencyClient(const std::string& protocol, int port) {
  RunTimedClient([&](DeliveryStats& stats) {
    protocol == "tcp" ? ReceiveOverTcp(port, kRoundLength, stats) : ReceiveWithLibrary(port, stats);
  });
}

// The servers alternate in short rounds, so that background load affects all of them alike.
void MeasureLatency() {
  fmt::print("In µs: median, 99th percentile, and samples skipped\n");
  fmt::print("{:>6}{:>8}{:>24}{:>24}{:>24}{:>8}{:>8}\n", "Hz", "clients", "raw TCP", "bare gRPC",
             "blinktrack", "of TCP", "of gRPC");
  for (const int rate_hz : {120, 1000}) {
    for (const int clients : {1, 16, 64}) {
      std::map<std::string, DeliveryStats> results;
      for (int round = 0; round < kRounds; ++round) {
        for (const std::string kind : {"tcp", "grpc", "blinktrack"}) {
          const BenchServer server(kind, rate_hz);
          ReceiveInProcesses(
              {"client", kind == "tcp" ? "tcp" : "grpc", std::to_string(server.port)}, clients,
              results[kind]);
        }
      }
      fmt::print("{:6}{:8}", rate_hz, clients);
      for (const char* kind : {"tcp", "grpc", "blinktrack"})
        fmt::print("{:9.0f}{:7.0f}{:8}", results[kind].Percentile(0.5),
                   results[kind].Percentile(0.99), results[kind].skipped);
      const double ours = results["blinktrack"].Percentile(0.5);
      fmt::print("{:8.2f}{:8.2f}\n", ours / results["tcp"].Percentile(0.5),
                 ours / results["grpc"].Percentile(0.5));
      std::ignore = std::fflush(stdout);
    }
  }
  fmt::print("Targets: 3.0 of TCP at 120 Hz, and 1.15 of bare gRPC with one client\n");
}

}  // namespace blinktrack::test
