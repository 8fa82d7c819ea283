// Runs child processes for tests, and captures their output.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "tests/support/fixtures.h"

namespace blinktrack::test {

// A running child process, killed on destruction. A command that starts with "blinktrack" is taken
// from the build folder, and any other from PATH.
class Process {
 public:
  enum class Output : uint8_t { kFile, kTerminal };

  explicit Process(std::vector<std::string> command, Output output = Output::kFile);
  ~Process();

  void Signal(int signal) const;
  // Type and TerminalEchoes need Output::kTerminal.
  void Type(std::string_view keys) const;
  bool TerminalEchoes() const;
  pid_t pid() const { return pid_; }
  // The exit code, or -1 if a signal ended the process or it is still running after 20 s.
  int Wait();

  // The standard output and standard error so far.
  std::string out();
  std::string err() const { return folder_.Read("err"); }

 private:
  ScratchFolder folder_;
  pid_t pid_ = 0;
  int terminal_ = -1;
  std::string terminal_output_;
  std::optional<int> exit_code_;
};

// The path of a program in the build folder.
std::string ProgramPath(const std::string& name);
// Waits for `marker` on standard error, and returns what follows, up to a quote or the line's end.
std::string LoggedAfter(const Process& process, const std::string& marker);

struct Outcome {
  int exit_code;
  std::string out;
  std::string err;
};

Outcome RunToEnd(std::vector<std::string> command);

}  // namespace blinktrack::test
