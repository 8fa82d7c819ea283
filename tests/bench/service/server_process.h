// Starts benchmark servers as child processes, and reads their memory and CPU use.
#pragma once

#include <unistd.h>

#include <fstream>

#include "tests/support/process.h"

namespace blinktrack::test {

inline constexpr int kRounds = 5;
inline constexpr Duration kRoundLength = 1500ms;

inline std::vector<std::string> OwnCommand(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), std::filesystem::read_symlink("/proc/self/exe"));
  return arguments;
}

class BenchServer {
 public:
  BenchServer(const std::string& name, int rate_hz, const std::string& broker = "")
      : BenchServer({"serve", name, std::to_string(rate_hz), broker}) {}
  explicit BenchServer(const std::vector<std::string>& arguments) : process(OwnCommand(arguments)) {
    if (!Eventually([&] { return process.out().ends_with('\n'); }))
      throw std::runtime_error(process.err());
    port = std::stoi(process.out());
  }

  Process process;
  int port = 0;
};

inline int PortOf(const Process& server) {
  return std::stoi(LoggedAfter(server, "listening on 127.0.0.1:"));
}

inline double ResidentMegabytesOf(const Process& process) {
  double pages = 0;
  std::ifstream(fmt::format("/proc/{}/statm", process.pid())) >> pages >> pages;
  return pages * static_cast<double>(sysconf(_SC_PAGESIZE)) / 1e6;
}

inline double CpuSecondsOf(const Process& process) {
  clockid_t clock = 0;
  timespec used{};
  clock_getcpuclockid(process.pid(), &clock);
  clock_gettime(clock, &used);
  return static_cast<double>(used.tv_sec) + 1e-9 * static_cast<double>(used.tv_nsec);
}

}  // namespace blinktrack::test
