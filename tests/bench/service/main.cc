// Measures the service from outside, on loopback. Each server is a process of its own.
//
//   service_bench [latency] [crowd] [frozen] [idle] [soak]

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <map>

#include "tests/bench/service/audience.h"
#include "tests/bench/service/contenders.h"
#include "tests/support/process.h"

namespace blinktrack::test {
namespace {

constexpr int kRounds = 5;
constexpr Duration kRoundLength = 1500ms;
constexpr Duration kSoakLength = 10min;

std::string Self() { return std::filesystem::read_symlink("/proc/self/exe"); }

class Contender {
 public:
  Contender(const std::string& name, int rate_hz)
      : process({Self(), "serve", name, std::to_string(rate_hz)}) {
    if (!Eventually([&] { return process.out().ends_with('\n'); }))
      throw std::runtime_error(process.err());
    port = std::stoi(process.out());
  }

  Process process;
  int port = 0;
};

int PortOf(const Process& server) {
  return std::stoi(LoggedAfter(server, "listening on 127.0.0.1:"));
}

double MegabytesOf(const Process& process) {
  double pages = 0;
  std::ifstream(fmt::format("/proc/{}/statm", process.pid())) >> pages >> pages;
  return pages * static_cast<double>(sysconf(_SC_PAGESIZE)) / 1e6;
}

double CpuSecondsOf(const Process& process) {
  clockid_t clock = 0;
  timespec used{};
  clock_getcpuclockid(process.pid(), &clock);
  clock_gettime(clock, &used);
  return static_cast<double>(used.tv_sec) + 1e-9 * static_cast<double>(used.tv_nsec);
}

// The contenders take turns, so that all meet the same weather.
void Latency() {
  fmt::print(
      "At 1 kHz, in µs: median, 99th percentile, and samples skipped\n{:>8}{:>24}{:>24}{:>24}   of "
      "bare gRPC\n",
      "clients", "raw TCP", "bare gRPC", "blinktrack");
  for (const auto& [clients, target] : {std::pair(1, 2.0), {16, 1.25}, {64, 0.8}}) {
    std::map<std::string, Hearing> heard;
    for (int round = 0; round < kRounds; ++round) {
      ListenOverTcp(Contender("tcp", 1000).port, clients, kRoundLength, heard["tcp"]);
      for (const char* name : {"grpc", "blinktrack"})
        ListenOverGrpc(Contender(name, 1000).port, clients, kRoundLength, heard[name]);
    }
    fmt::print("{:8}", clients);
    for (const char* name : {"tcp", "grpc", "blinktrack"})
      fmt::print("{:10.0f}{:7.0f}{:7}", heard[name].Percentile(0.5), heard[name].Percentile(0.99),
                 heard[name].skipped);
    fmt::print("   {:.2f} (target {}); samples a second for each: {:.0f} and {:.0f}\n",
               heard["blinktrack"].Percentile(0.5) / heard["grpc"].Percentile(0.5), target,
               static_cast<double>(heard["grpc"].delays_us.size()) /
                   ToSeconds(clients * kRounds * kRoundLength),
               static_cast<double>(heard["blinktrack"].delays_us.size()) /
                   ToSeconds(clients * kRounds * kRoundLength));
  }
}

void Crowd() {
  constexpr int kClients = 256;
  const Contender server("blinktrack", 120);
  Hearing alone;
  Hearing crowd;
  double alone_mb = 0;
  double crowd_mb = 0;
  ListenOverGrpc(server.port, 1, 1s, alone, [&] { alone_mb = MegabytesOf(server.process); });
  ListenOverGrpc(server.port, kClients, 10s, crowd,
                 [&] { crowd_mb = MegabytesOf(server.process); });
  fmt::print(
      "{} clients at 120 Hz: median {:.0f} µs, {} skipped (target 0), {:.0f} KB for each (target "
      "256)\n",
      kClients, crowd.Percentile(0.5), crowd.skipped,
      1000 * (crowd_mb - alone_mb) / (kClients - 1));
}

// The frozen clients are a stopped process, whose windows have filled before the measuring starts.
void Frozen() {
  Hearing alone;
  Hearing beside;
  for (int round = 0; round < 2 * kRounds; ++round) {
    const Contender server("blinktrack", 1000);
    ListenOverGrpc(server.port, 1, kRoundLength, alone);
    Process frozen({Self(), "freeze", std::to_string(server.port)});
    Eventually([&] { return !frozen.out().empty(); });
    SleepUntil(Now() + 1500ms);
    ListenOverGrpc(server.port, 1, kRoundLength, beside);
  }
  fmt::print(
      "One client at 1 kHz: median {:.0f} µs alone, {:.0f} µs beside 16 frozen ones: {:+.0f} % "
      "(target 10), {} skipped\n",
      alone.Percentile(0.5), beside.Percentile(0.5),
      100 * (beside.Percentile(0.5) / alone.Percentile(0.5) - 1), beside.skipped);
}

void Idle() {
  const ScratchFolder folder;
  const std::string config =
      folder.Write("room.toml", "device = [{ id = 'a', type = 'vfx1', port = '" +
                                    (folder.path() / "absent").string() + "' }]");
  const Process server({"blinktrackd", "--config", config, "--state-dir", folder.path(), "--listen",
                        "127.0.0.1:0", "--http", "127.0.0.1:0"});
  PortOf(server);
  const double before = CpuSecondsOf(server);
  SleepUntil(Now() + 10s);
  fmt::print("A server whose device is absent: {:.2f} % of a core (target 1)\n",
             100 * (CpuSecondsOf(server) - before) / 10);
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
    for (Hearing hearing; Now() < minute; hearing = {}) ListenOverGrpc(port, 8, 1500ms, hearing);
    fmt::print(" {:.1f}", MegabytesOf(server));
    std::ignore = std::fflush(stdout);
  }
  fmt::print(". It took {:.0f} % of a core, with its emulators.\n",
             100 * CpuSecondsOf(server) / ToSeconds(Now() - start));
}

int Main(std::vector<std::string> words) {
  spdlog::set_level(spdlog::level::off);
  if (words.size() == 3 && words[0] == "serve") ServeAs(words[1], std::stod(words[2]));
  if (Hearing hearing; words.size() == 2 && words[0] == "freeze") {
    ListenOverGrpc(std::stoi(words[1]), 16, 1ms, hearing,
                   [] { std::ignore = write(STDOUT_FILENO, "\n", 1) + raise(SIGSTOP); });
  }
  const std::map<std::string, void (*)()> parts = {
      {"latency", Latency}, {"crowd", Crowd}, {"frozen", Frozen}, {"idle", Idle}, {"soak", Soak}};
  if (words.empty()) words = {"latency", "crowd", "frozen", "idle", "soak"};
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
