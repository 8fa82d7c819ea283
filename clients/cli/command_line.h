// The commands and options of `blinktrack`, and the help that is made from them.
#pragma once

#include <CLI/CLI.hpp>

#include <span>
#include "clients/cli/commands.h"

namespace blinktrack::cli {

enum ExitCode : uint8_t {
  kSuccess = 0,
  kRefused = 1,
  kBadUsage = 2,
  kUnavailable = 3,
  kInterrupted = 130
};

struct CommandLine {
  std::string server = "127.0.0.1:50051";
  Client::Options access;
  bool json = false;
  std::function<grpc::Status(const Invocation&)> command;
  std::string device;
  std::string name;
  std::vector<std::string> words;
  WatchOptions watch_options;
  CalibrateOptions calibrate_options;
  BurstOptions burst_options;
  RecordOptions record_options;
  InputOptions input_options;
  bool reset = false;
  bool save = false;
  bool network = false;
};

// Parsing with the app then fills the line. Help, completion and the manual page all follow from
// it.
void DefineCommandLine(CLI::App& app, CommandLine& line);

void PrintManual(const CLI::App& app);
void PrintCompletionScript(const std::string& shell);
// Prints what the last of these words, which follow the program's name, could become.
void Complete(CLI::App& app, CommandLine& line, std::span<const std::string> words);

}  // namespace blinktrack::cli
