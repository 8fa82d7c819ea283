#include "tests/bench/service/latency.h"

#include <fmt/format.h>

#include <csignal>
#include <deque>
#include <map>
#include <sstream>

#include "tests/bench/service/load_clients.h"
#include "tests/bench/service/server_process.h"

namespace blinktrack::test {
namespace {

// The clients stop themselves once they are loaded, so that all start together.
void ReceiveInProcesses(const std::string& kind, int rate_hz, int clients, DeliveryStats& stats) {
  const BenchServer server(kind, rate_hz);
  std::deque<Process> processes;
  for (int i = 0; i < clients; ++i)
    processes.emplace_back(std::vector<std::string>{
        OwnExecutable(), "client", kind == "tcp" ? "tcp" : "grpc", std::to_string(server.port)});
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

}  // namespace

void RunLatencyClient(const std::string& protocol, int port) {
  std::ignore = raise(SIGSTOP);
  DeliveryStats stats;
  protocol == "tcp" ? ReceiveOverTcp(port, 1, kRoundLength, stats)
                    : ReceiveOverGrpc(port, 1, kRoundLength, stats);
  fmt::print("{} {:.1f}\n", stats.skipped, fmt::join(stats.delays_us, " "));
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
        for (const char* kind : {"tcp", "grpc", "blinktrack"})
          ReceiveInProcesses(kind, rate_hz, clients, results[kind]);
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
