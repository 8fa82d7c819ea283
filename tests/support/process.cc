#include "tests/support/process.h"

#include <fcntl.h>
#include <pty.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <stdexcept>

namespace blinktrack::test {

Process::Process(std::vector<std::string> command, Output output) {
  if (command[0].starts_with("blinktrack")) command[0] = ProgramPath(command[0]);
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (std::string& word : command) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, 1, folder_.Write("out", "").c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&files, 2, folder_.Write("err", "").c_str(), O_WRONLY, 0);
  int pty_slave = -1;
  if (output == Output::kTerminal) {
    const winsize size = {.ws_row = 30, .ws_col = 100};
    openpty(&terminal_, &pty_slave, nullptr, nullptr, &size);
    fcntl(terminal_, F_SETFL, O_NONBLOCK);
    posix_spawn_file_actions_adddup2(&files, pty_slave, 0);
    posix_spawn_file_actions_adddup2(&files, pty_slave, 1);
  }
  const int error = posix_spawnp(&pid_, arguments[0], &files, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  if (pty_slave >= 0) close(pty_slave);
  if (error != 0) throw std::runtime_error("cannot start " + command[0]);
}

Process::~Process() {
  if (!exit_code_) {
    Signal(SIGKILL);
    waitpid(pid_, nullptr, 0);
  }
  if (terminal_ >= 0) close(terminal_);
}

void Process::Signal(int signal) const {
  if (!exit_code_) kill(pid_, signal);
}

void Process::Type(std::string_view keys) const {
  std::ignore = write(terminal_, keys.data(), keys.size());
}

bool Process::TerminalEchoes() const {
  termios modes{};
  return tcgetattr(terminal_, &modes) == 0 && (modes.c_lflag & ECHO) != 0;
}

int Process::Wait() {
  Eventually([this] {
    if (terminal_ >= 0) out();
    int status = 0;
    if (!exit_code_ && waitpid(pid_, &status, WNOHANG) == pid_) {
      exit_code_ = WIFEXITED(status) ? WEXITSTATUS(status) : -1;
    }
    return exit_code_.has_value();
  });
  return exit_code_.value_or(-1);
}

std::string Process::out() {
  if (terminal_ < 0) return folder_.Read("out");
  std::array<char, 4096> buffer{};
  for (ssize_t size = 0; (size = read(terminal_, buffer.data(), buffer.size())) > 0;) {
    terminal_output_.append(buffer.data(), size);
  }
  return terminal_output_;
}

std::string ProgramPath(const std::string& name) { return BLINKTRACK_BIN "/" + name; }

std::string LoggedAfter(const Process& process, const std::string& marker) {
  if (!Eventually([&] { return process.err().find(marker) != std::string::npos; }))
    throw std::runtime_error("it did not start: " + process.err());
  const std::string log = process.err();
  const size_t start = log.find(marker) + marker.size();
  return log.substr(start, log.find_first_of("\"\n", start) - start);
}

Outcome RunToEnd(std::vector<std::string> command) {
  Process process(std::move(command));
  const int exit_code = process.Wait();
  return {exit_code, process.out(), process.err()};
}

}  // namespace blinktrack::test
