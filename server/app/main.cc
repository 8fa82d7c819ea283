#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>

#include "device-backends/device_types.h"
#include "server/app/commands.h"

namespace blinktrack {
namespace {

constexpr int kFailure = 1;
constexpr int kBadUsage = 2;

struct Options {
  bool demo = false;
  std::string config;
  std::string listen = "127.0.0.1:50051";
  std::string log;
  std::string state_dir;
};

absl::StatusOr<Config> LoadConfig(const Options& options) {
  std::vector<ConfigText> texts;
  if (options.demo) texts.push_back(DemoConfig());
  if (!options.config.empty()) {
    ASSIGN_OR_RETURN(texts.emplace_back(), ReadConfigFile(options.config));
  }
  return ParseConfig(texts, DeviceTypes());
}

int Main(int argc, char** argv) {
  Options options;
  CLI::App app("Owns a room's tracking devices and streams what they see over gRPC.",
               "blinktrackd");
  app.set_version_flag("--version", "blinktrackd " BLINKTRACK_VERSION);
  app.add_option("-c,--config", options.config, "The devices and walls, in TOML")
      ->type_name("FILE");
  app.add_flag("--demo", options.demo, "Emulated devices, with --config added to them");
  app.add_option("--listen", options.listen, "Where to serve gRPC")
      ->type_name("HOST:PORT")
      ->capture_default_str();
  app.add_option("--state-dir", options.state_dir, "Where what is changed at run time is kept")
      ->type_name("DIR");
  app.footer(
      "Examples:\n"
      "  blinktrackd --demo\n"
      "  blinktrackd --config wall.toml\n"
      "  blinktrackd decode --config wall.toml wire.log");
  CLI::App* decode = app.add_subcommand("decode", "Print a wire log's samples as lines of JSON");
  decode->fallthrough();
  decode->add_option("LOG", options.log, "The wire log, or - for standard input")->required();
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kBadUsage;
  }
  if (!options.demo && options.config.empty()) {
    fmt::print(stderr, "blinktrackd: give --config FILE or --demo.\n\n{}", app.help());
    return kBadUsage;
  }

  spdlog::set_default_logger(spdlog::stderr_color_mt("blinktrackd"));
  spdlog::set_pattern(*decode ? "%^%l%$: %v" : "%Y-%m-%d %H:%M:%S.%e %^%l%$: %v");
  absl::StatusOr<Config> config = LoadConfig(options);
  absl::Status status = config.status();
  if (status.ok()) {
    // The demo starts afresh each time, and a decoded log gives the same on every machine.
    const bool usual = options.state_dir.empty() && !options.demo && !*decode;
    StateFolder state(usual ? StateFolder::DefaultFor(options.config)
                            : std::filesystem::path(options.state_dir));
    status = *decode ? Decode(*config, std::move(state), options.log)
                     : Serve(*std::move(config), std::move(state), options.listen);
  }
  if (!status.ok()) fmt::print(stderr, "blinktrackd: {}\n", MessageOf(status));
  return status.ok() ? 0 : kFailure;
}

}  // namespace
}  // namespace blinktrack

// NOLINTNEXTLINE(bugprone-exception-escape): only running out of memory throws this far.
int main(int argc, char** argv) { return blinktrack::Main(argc, argv); }
