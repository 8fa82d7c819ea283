// blinktrackd's command line.
#include <CLI/CLI.hpp>

#include "device-backends/device_types.h"
#include "server/app/commands.h"
#include "server/app/film_player.h"
#include "server/app/log.h"
#include "server/app/process.h"

namespace blinktrack {
namespace {

constexpr int kFailure = 1;
constexpr int kBadUsage = 2;

struct Options {
  bool demo = false;
  std::string config;
  std::optional<std::string> camera;
  std::string input;  // Of decode.
  bool is_film = false;
  std::string state_dir;
  std::string name;
  std::optional<std::string> relay;
  ReplayOptions replay;
  std::vector<std::function<void(ServerConfig&)>> overrides;  // Of the file's [server].
};

void AddServerOptions(CLI::App& app, Options& options) {
  const auto text = [&](const char* name, std::string ServerConfig::* key, const char* type,
                        const char* help) {
    const auto note = [&options, key](const std::string& value) {
      options.overrides.emplace_back([=](ServerConfig& server) { server.*key = value; });
    };
    return app.add_option_function<std::string>(name, note, help)->type_name(type);
  };
  const auto flag = [&](const char* name, bool ServerConfig::* key, const char* help) {
    app.add_flag_callback(
        name,
        [&options, key] {
          options.overrides.emplace_back([=](ServerConfig& server) { server.*key = true; });
        },
        help);
  };
  const auto list = [&](const char* name, std::vector<std::string> ServerConfig::* key,
                        const char* type, const char* help) {
    const auto set = [&options, key](const std::vector<std::string>& items) {
      options.overrides.emplace_back([=](ServerConfig& server) { server.*key = items; });
    };
    app.add_option_function<std::vector<std::string>>(name, set, help)
        ->type_name(type)
        ->delimiter(',');
  };
  text("--listen", &ServerConfig::listen, "HOST:PORT",
       "Where to serve gRPC (127.0.0.1:50051), or unix:PATH, or several with commas");
  text("--http", &ServerConfig::http, "HOST:PORT", "Where to serve HTTP (127.0.0.1:8080), or off");
  list("--http-hosts", &ServerConfig::http_hosts, "NAME",
       "Other names that browsers and Prometheus reach it by");
  list("--http-origins", &ServerConfig::http_origins, "ORIGIN",
       "Other sites whose pages may call it, such as http://localhost:5173");
  text("--tokens-file", &ServerConfig::tokens_file, "FILE",
       "Lines of `watch TOKEN` or `control TOKEN`")
      ->envname("BLINKTRACK_TOKENS_FILE");
  text("--tls-certificate", &ServerConfig::tls_certificate, "FILE",
       "Serve TLS with this PEM chain");
  text("--tls-key", &ServerConfig::tls_key, "FILE", "Its private key");
  text("--client-ca", &ServerConfig::client_ca, "FILE",
       "Demand client certificates signed by this");
  flag("--allow-anonymous", &ServerConfig::allow_anonymous, "Listen beyond loopback with neither");
  flag("--log-json", &ServerConfig::log_json, "Log one JSON object a line");
}

void AddOptions(CLI::App& app, Options& options) {
  app.set_version_flag("--version", "blinktrackd " BLINKTRACK_VERSION);
  app.add_option("-c,--config", options.config, "The devices and walls, in TOML")
      ->type_name("FILE");
  app.add_flag("--demo", options.demo, "Emulated devices, with --config added to them");
  app.add_option("--camera", options.camera,
                 "Track laser dots with no configuration: /dev/video0, a film, or an rtsp:// or "
                 "http:// URL")
      ->type_name("SOURCE")
      ->excludes("--demo");
  app.add_option("--state-dir", options.state_dir, "Where what is changed at run time is kept")
      ->type_name("DIR");
  CLI::Option* replay = app.add_option("--replay", options.replay.log,
                                       "Serve a wire log in real time, and open no device")
                            ->type_name("LOG")
                            ->check(CLI::ExistingFile.description(""));
  app.add_flag("--loop", options.replay.loop, "Start it again at its end")->needs(replay);
  app.add_option("--relay", options.relay,
                 "Own no devices, and serve every source on this NATS broker")
      ->type_name("URL")
      ->excludes(replay)
      ->excludes("--demo")
      ->excludes("--camera");
  app.add_option("--name", options.name, "This server's name on the broker (the host's name)")
      ->type_name("NAME");
  AddServerOptions(app, options);
  app.add_subcommand("decode", "Print a wire log's or a film's samples as lines of JSON")
      ->fallthrough()
      ->add_option("FILE", options.input,
                   "The wire log or the film, or - for a log on standard input")
      ->required();
  app.add_subcommand("check", "Validate a configuration, and open no device or port")
      ->fallthrough()
      ->add_option("FILE", options.config, "The same as --config");
  app.add_subcommand("types", "Print each device type's settings and actions as a line of JSON");
  app.require_subcommand(0, 1);
  app.footer(
      "Examples:\n"
      "  blinktrackd                (then set a wall up in the console)\n"
      "  blinktrackd --demo\n"
      "  blinktrackd --camera /dev/video0\n"
      "  blinktrackd decode film.mp4\n"
      "  blinktrackd check wall.toml\n"
      "  blinktrackd --config wall.toml\n"
      "  blinktrackd --config wall.toml --replay wire.log --loop\n"
      "  blinktrackd --relay nats://broker:4222\n"
      "  blinktrackd decode --config wall.toml wire.log");
}

absl::StatusOr<std::vector<ConfigText>> ReadTexts(const Options& options,
                                                  const std::optional<CameraSetup>& camera) {
  std::vector<ConfigText> texts;
  if (options.demo) texts.push_back(DemoConfig());
  if (camera) texts.push_back(camera->config);
  if (!options.config.empty()) {
    ASSIGN_OR_RETURN(texts.emplace_back(), ReadConfigFile(options.config));
  }
  if (texts.empty() && options.is_film) texts.push_back(FilmConfig());
  return texts;
}

void ApplyOptions(const Options& options, Config& config) {
  for (const auto& apply : options.overrides) apply(config.server);
  if (!options.name.empty()) config.cluster.name = options.name;
  if (options.relay) config.cluster.nats = *options.relay;
  config.cluster.relay = options.relay.has_value();
}

absl::Status Run(const CLI::App& app, const Options& options) {
  const bool serving = app.get_subcommands().empty();
  if (serving) ServerProcess::DeferReloads();
  std::optional<CameraSetup> camera;
  if (options.camera) {
    ASSIGN_OR_RETURN(camera, CameraSetupFor(*options.camera));
  }
  ASSIGN_OR_RETURN(const std::vector<ConfigText> texts, ReadTexts(options, camera));
  const std::filesystem::path usual_state =
      camera ? camera->state_folder : StateFolder::DefaultFor(options.config);
  // The demo starts afresh each time, and a log gives the same on every machine.
  const bool usual = options.state_dir.empty() && !options.demo && options.input.empty() &&
                     options.replay.log.empty();
  StateFolder state(usual ? usual_state : std::filesystem::path(options.state_dir));
  if (!serving) {
    ASSIGN_OR_RETURN(Config config, ParseConfig(texts, DeviceTypes()));
    ApplyOptions(options, config);
    if (app.got_subcommand("check")) return Check(std::move(config), state);
    return Decode(std::move(config), std::move(state), options.input, options.is_film);
  }
  const auto read_again = [&]() -> absl::StatusOr<std::vector<ConfigText>> {
    // A pipe has given all that it had, and reading it again could wait for ever.
    if (std::error_code error;
        options.config == "-" || std::filesystem::is_other(options.config, error))
      return Invalid("{} is not a file, so it cannot be read again.", options.config);
    return ReadTexts(options, camera);
  };
  return Serve({texts, read_again, std::bind_front(ApplyOptions, std::cref(options)),
                options.relay.has_value()},
               state, options.replay);
}

int Main(int argc, char** argv) {
  Options options;
  CLI::App app("Owns a room's tracking devices and streams what they see over gRPC.",
               "blinktrackd");
  AddOptions(app, options);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kBadUsage;
  }
  if (app.got_subcommand("types")) {
    PrintTypes(DeviceTypes());
    return 0;
  }
  options.is_film = IsFilm(options.input);
  const bool needs_config = !app.get_subcommands().empty() || !options.replay.log.empty();
  if (needs_config && !options.demo && options.config.empty() && !options.relay &&
      !options.camera && !options.is_film) {
    fmt::print(stderr,
               "blinktrackd: give --config FILE, --camera SOURCE or --demo. For a wall that was "
               "set up in the console, `blinktrack config show` prints that file.\n\n{}",
               app.help());
    return kBadUsage;
  }
  LogPlainly();
  const absl::Status status = Run(app, options);
  if (!status.ok()) fmt::print(stderr, "blinktrackd: {}\n", MessageOf(status));
  return status.ok() ? 0 : kFailure;
}

}  // namespace
}  // namespace blinktrack

// NOLINTNEXTLINE(bugprone-exception-escape): only running out of memory throws this far.
int main(int argc, char** argv) { return blinktrack::Main(argc, argv); }
