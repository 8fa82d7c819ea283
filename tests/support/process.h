#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "tests/support/fixtures.h"

namespace blinktrack::test {

// One of the built programs, running. It is killed if the test ends first.
class Process {
 public:
  enum class Output : uint8_t { kFile, kTerminal };

  explicit Process(std::vector<std::string> command, Output output = Output::kFile);
  ~Process();

  void Signal(int signal) const;
  // These two need Output::kTerminal.
  void Type(std::string_view keys) const;
  bool TerminalEchoes() const;
  pid_t pid() const { return pid_; }
  // The exit code, or -1 if a signal ended it or it does not end.
  int Wait();

  // What it has written so far.
  std::string out();
  std::string err() const { return folder_.Read("err"); }

 private:
  ScratchFolder folder_;
  pid_t pid_ = 0;
  int terminal_ = -1;
  std::string shown_;
  std::optional<int> exit_code_;
};

// Of one of the built programs.
std::string ProgramPath(const std::string& name);
// The rest of the line of its log that has this text, once there is one.
std::string LoggedAfter(const Process& process, const std::string& marker);

struct Outcome {
  int exit_code;
  std::string out;
  std::string err;
};

Outcome RunToEnd(std::vector<std::string> command);

}  // namespace blinktrack::test
