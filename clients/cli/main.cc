// The entry point of `blinktrack`: runs one command, and reports its error and exit status.

#include <fmt/core.h>
#include <grpc/support/log.h>

#include <atomic>
#include <csignal>
#include <thread>

#include "clients/cli/certificate_check.h"
#include "clients/cli/command_line.h"
#include "clients/cli/output.h"

namespace blinktrack::cli {
namespace {

sigset_t BlockStopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::ignore = std::signal(SIGPIPE, SIG_IGN);
  return signals;
}

// Turns Ctrl-C into a cancelled call, so that the terminal is put back and actions stop.
class Interrupter {
 public:
  Interrupter(sigset_t signals, Client& client)
      : thread_([this, signals, &client] {
          int signal = 0;
          sigwait(&signals, &signal);
          interrupted_ = true;
          client.Cancel();
        }) {}

  ~Interrupter() {
    pthread_kill(thread_.native_handle(), SIGINT);
    thread_.join();
  }

  bool interrupted() const { return interrupted_; }

 private:
  std::atomic<bool> interrupted_ = false;
  std::thread thread_;
};

std::string WhyUnanswered(const grpc::Status& status, const CommandLine& line) {
  if (line.server.starts_with("http://") || line.server.starts_with("https://") ||
      line.server.starts_with('/'))
    return fmt::format("{} is not a gRPC address. Give --server HOST:PORT, or unix:PATH.",
                       line.server);
  if (status.error_message().find("http1.x server") != std::string::npos)
    return fmt::format("{} is an HTTP port. Give --server the gRPC port, which is usually 50051.",
                       line.server);
  if (!line.access.uses_tls()) {
    return fmt::format(
        "no server answers at {} ({}). Start blinktrackd, or give --server HOST:PORT. If it "
        "uses TLS, give --ca, and any --certificate that it demands.",
        line.server, status.error_message());
  }
  if (const std::string problem = CertificateProblemOf(line.server, line.access); !problem.empty())
    return fmt::format("the certificate of the server at {} {}", line.server, problem);
  return fmt::format(
      "no server answers at {} over TLS ({}). It must serve TLS, with a certificate that "
      "has that name and is signed by --ca, and it may demand a --certificate.",
      line.server, status.error_message());
}

ExitCode Report(const grpc::Status& status, const CommandLine& line) {
  if (status.ok()) return kSuccess;
  const bool unavailable = status.error_code() == grpc::UNAVAILABLE;
  // The server's own UNAVAILABLE has details, and gRPC's has none.
  const bool unanswered = unavailable && status.error_details().empty();
  fmt::print(stderr, "blinktrack: {}\n",
             Printable(unanswered ? WhyUnanswered(status, line) : status.error_message()));
  return unavailable ? kUnavailable : kRefused;
}

int Main(int argc, char** argv) {
  CommandLine line;
  CLI::App app;
  DefineCommandLine(app, line);
  if (const std::vector<std::string> words(argv, argv + argc);
      argc > 2 && words[1] == "__complete") {
    Complete(app, line, std::span(words).subspan(2));
    return kSuccess;
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? kSuccess : kBadUsage;
  }
  if (!line.command) {
    fmt::print(stderr, "{}", app.help());
    return kBadUsage;
  }

  // NOLINTNEXTLINE(concurrency-mt-unsafe): before any thread.
  if (std::getenv("GRPC_VERBOSITY") == nullptr)
    gpr_set_log_function([](gpr_log_func_args* /*line*/) {});
  const sigset_t signals = BlockStopSignals();  // Before gRPC starts any thread.
  Client client(line.server, line.access);
  const Interrupter interrupter(signals, client);
  const grpc::Status status = line.command({client, line.json, line.device, line.name, line.words});
  if (interrupter.interrupted() && status.error_code() != grpc::DATA_LOSS)
    return app.got_subcommand("watch") || app.got_subcommand("record") ||
                   app.got_subcommand("input")
               ? kSuccess
               : kInterrupted;
  return Report(status, line);
}

}  // namespace
}  // namespace blinktrack::cli

// NOLINTNEXTLINE(bugprone-exception-escape): only running out of memory throws this far.
int main(int argc, char** argv) { return blinktrack::cli::Main(argc, argv); }
