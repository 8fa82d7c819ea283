#include "clients/cli/command_line.h"

#include <fmt/core.h>

#include <filesystem>
#include <fstream>
#include <regex>

#include "clients/cli/output.h"

namespace blinktrack::cli {
namespace {

CLI::App* AddCommand(CLI::App& app, CommandLine& line, const char* word, const char* help,
                     const char* examples,
                     const std::function<grpc::Status(const Invocation&)>& function) {
  return app.add_subcommand(word, help)
      ->fallthrough()
      ->footer(std::string("Examples:\n") + examples)
      ->callback([&line, function] { line.command = function; });
}

std::string CheckPngName(const std::string& path) {
  const std::string extension = CLI::detail::to_lower(std::filesystem::path(path).extension());
  return extension.empty() || extension == ".png" ? ""
                                                  : "the picture is a PNG, so end its name in .png";
}

CLI::Option* AddSizeOption(CLI::App& command, v1::DisplaySize& size) {
  const auto parse = [&size](const std::string& text) {
    std::smatch match;
    if (text.size() > 32 ||
        !std::regex_match(text, match, std::regex(R"((\d{1,9})(?:x|X|×)(\d{1,9}))")))
      throw CLI::ValidationError("--size",
                                 "write the width and the height in pixels, as in 1920x1080");
    size.set_width(std::stoul(match[1]));
    size.set_height(std::stoul(match[2]));
  };
  return command.add_option_function<std::string>("--size", parse, "The display's size in pixels")
      ->type_name("WIDTHxHEIGHT");
}

void AddSetupCommands(CLI::App& app, CommandLine& line) {
  const auto add = std::bind_front(AddCommand, std::ref(app), std::ref(line));
  add("discover", "List the devices that the server could use, each with its [[device]] section",
      "  blinktrack discover\n  blinktrack discover --network",
      [&](const Invocation& call) { return Discover(call, line.network); })
      ->add_flag("--network", line.network, "Also broadcast for GigE cameras");

  CLI::App* config = add("config", "Show or change the devices, walls, bodies and outputs in force",
                         "  blinktrack config show > room.toml\n  blinktrack config apply "
                         "room.toml\n  blinktrack config reset",
                         [](const Invocation& call) {
                           return call.device == "show"    ? ShowConfig(call)
                                  : call.device == "apply" ? ApplyConfig(call)
                                                           : ResetConfig(call);
                         });
  config->add_option("ACTION", line.device, "show, apply or reset")
      ->required()
      ->check(CLI::IsMember({"show", "apply", "reset"}).description(""));
  config->add_option("FILE", line.name, "What to apply, or - for standard input");
  config->parse_complete_callback([&line] {
    if ((line.device == "apply") == line.name.empty())
      throw CLI::ValidationError("apply takes a FILE, and show and reset take none");
  });

  v1::DisplaySize& display = line.calibrate_options.display;
  CLI::App* pattern =
      add("pattern", "Write the calibration picture as a PNG file. It needs no server",
          "  blinktrack pattern pattern.png --size 1920x1080",
          [&display](const Invocation& call) { return WritePattern(call, display); });
  pattern->add_option("FILE", line.name, "The file to write")->required()->check(CheckPngName);
  AddSizeOption(*pattern, display)->required();
}

void AddDeviceCommands(CLI::App& app, CommandLine& line) {
  const auto add = std::bind_front(AddCommand, std::ref(app), std::ref(line));
  add("devices", "List the devices and walls, with their states and rates", "  blinktrack devices",
      ShowDevices);

  CLI::App* get = add("get", "Show a device's settings and actions, or one setting's value",
                      "  blinktrack get left\n  blinktrack get left threshold", GetSettings);
  get->add_option("DEVICE", line.device, "May be left out if there is only one");
  get->add_option("SETTING", line.name, "Print only this one's value");

  CLI::App* set = add("set", "Change settings: all of them, or none",
                      "  blinktrack set left threshold=150 exposure=80\n"
                      "  blinktrack set left 'masks=[[300,0,354,40]]'\n"
                      "  blinktrack set left threshold=default\n  blinktrack set left --reset",
                      [&](const Invocation& call) { return SetSettings(call, line.reset); });
  set->add_option("DEVICE", line.device, "Its ID")->required();
  set->add_option("VALUES", line.words, "NAME=VALUE, where `default` means the configured value");
  set->add_flag("--reset", line.reset, "Put every other setting back to the configuration's");
  set->parse_complete_callback([&line] {
    if (line.words.empty() && !line.reset)
      throw CLI::ValidationError("give NAME=VALUE, or --reset");
  });

  CLI::App* run = add("run", "Run one of a device's actions",
                      "  blinktrack run left identify seconds=5", RunAction);
  run->add_option("DEVICE", line.device, "Its ID")->required();
  run->add_option("ACTION", line.name, "`blinktrack get DEVICE` lists them")->required();
  run->add_option("ARGUMENTS", line.words, "NAME=VALUE");

  CLI::App* snapshot =
      add("snapshot", "Save a camera's picture as a PNG file",
          "  blinktrack snapshot cmucam2\n  blinktrack snapshot dk2 head.png", Snapshot);
  snapshot->add_option("DEVICE", line.device, "May be left out if there is only one");
  snapshot->add_option("FILE,-o,--output", line.name, "DEVICE.png if it is left out")
      ->check(CheckPngName);

  CLI::App* burst =
      add("burst", "Hold triggered frames in several cameras, and save them all",
          "  blinktrack burst\n  blinktrack burst east west --frames 12 --external --output jump",
          [&](const Invocation& call) { return Burst(call, line.burst_options); });
  burst->add_option("CAMERA", line.words, "Every camera that can, if none is named");
  burst->add_option("-n,--frames", line.burst_options.frames, "From each camera")
      ->capture_default_str();
  burst->add_option("--interval", line.burst_options.interval_s,
                    "The least seconds between frames");
  burst->add_flag("--external", line.burst_options.external, "Wait for the external trigger");
  burst->add_option("-o,--output", line.name, "A new or empty folder")->type_name("FOLDER");
}

void AddTrackingCommands(CLI::App& app, CommandLine& line) {
  const auto add = std::bind_front(AddCommand, std::ref(app), std::ref(line));
  CLI::App* watch = add("watch", "Show a live picture in a terminal, or JSON lines in a pipe",
                        "  blinktrack watch\n  blinktrack watch left\n  blinktrack watch dk2 leds\n"
                        "  blinktrack watch pointers --rate 10 | jq .pointers",
                        [&](const Invocation& call) { return Watch(call, line.watch_options); });
  watch->add_option("WHAT", line.words,
                    "Walls or devices, and a kind: pointers, blobs, leds, pose or readings");
  watch->add_option("--rate", line.watch_options.max_rate_hz, "At most this many samples a second");
  watch->add_flag("--smooth", line.watch_options.smooth, "Hide jitter with a One Euro filter");
  watch->add_option("--predict", line.watch_options.prediction_s, "Look this many seconds ahead");
  watch->add_option("-n,--count", line.watch_options.count, "Stop after this many samples")
      ->check(CLI::Range(1, 1'000'000'000).description(""));

  CLI::App* record = add("record", "Save what the devices say as a wire log",
                         "  blinktrack record wire.log --seconds 10\n  blinktrack record wall.log "
                         "wall\n  blinktrack record imu.log dk2 --no-frames",
                         [&](const Invocation& call) { return Record(call, line.record_options); });
  record->add_option("FILE", line.name, "A new file, or - for standard output")->required();
  record->add_option("SOURCE", line.words, "Devices or walls. Every device, if none is named");
  record
      ->add_option("--seconds", line.record_options.seconds,
                   "How long for. By default, until Ctrl-C")
      ->check(CLI::Range(0.01, 1e7).description(""));
  record->add_flag("--no-frames", line.record_options.without_frames,
                   "Leave out the cameras' pictures, which are all that a webcam gives");

  CLI::App* recenter =
      add("recenter", "Make a head's present place the origin, and its heading ahead",
          "  blinktrack recenter dk2\n  blinktrack recenter --reset",
          [&](const Invocation& call) { return Recenter(call, line.reset, line.save); });
  recenter->add_option("SOURCE", line.words, "Every source of poses, if none is named");
  recenter->add_flag("--reset", line.reset, "Go back to the device's own space");
  recenter->add_flag("--save", line.save, "Keep it after a restart");
}

CLI::Option* AddBoxOption(CLI::App& command, const char* name, std::optional<PixelBox>& box,
                          const char* help) {
  const auto parse = [name, &box](const std::string& text) {
    std::smatch match;
    if (text.size() > 32 ||
        !std::regex_match(text, match,
                          std::regex(R"((\d{1,6})[xX](\d{1,6})(?:\+(\d{1,6})\+(\d{1,6}))?)")))
      throw CLI::ValidationError(name, "write it in pixels, as in 1920x1080 or 1920x1080+1280+0");
    const auto number = [&](int i) { return match[i].matched ? std::stoi(match[i]) : 0; };
    box = {number(1), number(2), number(3), number(4)};
  };
  return command.add_option_function<std::string>(name, parse, help);
}

void AddInputCommand(CLI::App& app, CommandLine& line) {
  InputOptions& options = line.input_options;
  CLI::App* input = AddCommand(
      app, line, "input", "Make a mouse or a touch screen on this machine, from pens or a head",
      "  blinktrack input\n  blinktrack input wall --as touch\n"
      "  blinktrack input --click dwell --monitor HDMI-1\n  blinktrack input vfx1 --gain 40",
      [&options](const Invocation& call) { return Input(call, options); });
  input->add_option("SOURCE", line.device, "A wall or a head. By default, the only wall");
  input
      ->add_option_function<std::string>(
          "--as", [&options](const std::string& kind) { options.touch = kind == "touch"; },
          "What to make. By default, a mouse")
      ->check(CLI::IsMember({"mouse", "touch"}));
  input->add_option("--backend", options.backend, "By default uinput, or x11 if that is refused")
      ->check(CLI::IsMember({"uinput", "x11"}));
  const auto set_click = [&options](const std::string& name) {
    options.click.click = name == "lit"     ? Click::kLit
                          : name == "dwell" ? Click::kDwell
                                            : Click::kFlash;
  };
  input
      ->add_option_function<std::string>(
          "--click", set_click, "Press while lit (the default), on dwelling, or on a second flash")
      ->check(CLI::IsMember({"lit", "dwell", "flash"}));
  const auto number = [input](const char* name, double& value, double least, double most,
                              const char* help) {
    // CLI11's own range lets NaN through.
    const auto check = [=](const std::string& text) {
      const double given = std::strtod(text.c_str(), nullptr);
      return given >= least && given <= most ? "" : fmt::format("give {} to {}", least, most);
    };
    input->add_option(name, value, help)->capture_default_str()->check(check);
  };
  number("--dwell", options.click.dwell_s, 0.1, 10, "The seconds of dwelling that make a click");
  number("--steady", options.click.steady, 0.001, 0.2,
         "The share of the wall's width that a pen may shake by in a click");
  number("--gain", options.head.gain, 0.1, 1000, "Pixels for each degree that a head turns");
  number("--dead-zone", options.head.dead_zone_degrees, 0, 10,
         "Degrees that a head may shake by without moving the mouse");
  CLI::Option* monitor =
      input->add_option("--monitor", options.monitor, "The monitor that the wall shows");
  CLI::Option* region = AddBoxOption(*input, "--region", options.region,
                                     "The part of the desktop that the wall shows");
  region->type_name("WxH+X+Y")->excludes(monitor);
  AddBoxOption(*input, "--desktop", options.desktop, "The desktop's size, if X11 cannot tell it")
      ->type_name("WxH")
      ->needs(region);
  input->parse_complete_callback([&options] {
    if (options.touch && options.backend == "x11")
      throw CLI::ValidationError("X11 can make only a mouse. For touch, use --backend uinput");
  });
}

void AddCalibrateCommand(CLI::App& app, CommandLine& line) {
  const auto add = std::bind_front(AddCommand, std::ref(app), std::ref(line));
  CalibrateOptions& options = line.calibrate_options;
  CLI::App* calibrate = add(
      "calibrate", "Be guided through a calibration",
      "  blinktrack calibrate wall --pattern --size 1920x1080\n"
      "  blinktrack calibrate wall --screen\n  blinktrack calibrate wall distance\n"
      "  blinktrack calibrate camera lens\n  blinktrack calibrate camera placement --size "
      "1920x1080\n  blinktrack calibrate head\n"
      "  blinktrack calibrate vfx1\n  blinktrack calibrate vfx1 turn\n"
      "  blinktrack calibrate vfx1 check\n"
      "  blinktrack calibrate vfx1/puck --angles=-45,0,45\n  blinktrack calibrate vfx1 --dip 69.6",
      [&options](const Invocation& call) { return Calibrate(call, options); });
  calibrate->add_option("SOURCE", line.device, "May be left out if there is only one");
  calibrate->add_option("PROCEDURE", line.name, "All that it lacks, if left out")
      ->check(CLI::IsMember({"tilt", "turn", "dip", "check", "distance", "lens", "placement"}));
  CLI::Option* pattern =
      calibrate->add_flag("--pattern", options.pattern,
                          "Calibrate a wall from the pattern, which is on its display now");
  pattern->needs(AddSizeOption(*calibrate, options.display))->excludes("PROCEDURE");
  calibrate
      ->add_flag("--screen", options.screen,
                 "Draw a wall's targets here, in a terminal that fills the wall")
      ->excludes(pattern);
  v1::WallTargets* targets = &options.targets;
  calibrate->add_option_function<uint32_t>(
      "--columns", [=](uint32_t count) { targets->set_columns(count); }, "A wall's targets across");
  calibrate->add_option_function<uint32_t>(
      "--rows", [=](uint32_t count) { targets->set_rows(count); }, "A wall's targets down");
  calibrate->add_option_function<double>(
      "--hold", [=](double seconds) { targets->set_hold_seconds(seconds); },
      "Seconds to hold the pen on each");
  calibrate->add_option("--angles", options.angles, "The tilt table's angles, in degrees")
      ->delimiter(',');
  calibrate
      ->add_option("--distances", options.distances,
                   "Where to hold a pen for `distance`, in metres")
      ->delimiter(',');
  calibrate->add_option("--dip", options.dip_degrees,
                        "Save this dip, in degrees, without measuring");
  calibrate->add_flag("--review", options.review, "Ask before saving");
  calibrate->add_flag("--reset", options.reset, "Go back to the configuration's calibration");
}

// Reads ASCII that may have been saved with a byte-order mark, or as UTF-16, as Windows does.
std::string AsciiTextOf(const std::string& path) {
  constexpr size_t kMaxBytes = 4 << 20;
  std::string text(kMaxBytes, '\0');
  std::ifstream(path, std::ios::binary).read(text.data(), kMaxBytes);
  for (const std::string_view mark : {"\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"}) {
    if (text.starts_with(mark)) text.erase(0, mark.size());
  }
  std::erase(text, '\0');
  return text;
}

// A token is never an argument itself, since any user can read those.
void AddAccessOptions(CLI::App& app, Client::Options& access) {
  const auto file = [&](const char* name, const char* variable, std::string& content,
                        const char* help, const char* pem = "") {
    const auto read = [name, pem, &content](const std::string& path) {
      content = AsciiTextOf(path);
      if (content.empty())
        throw CLI::ValidationError(name, Printable(path) + " cannot be read, or is empty");
      if (content.find(pem) == std::string::npos)
        throw CLI::ValidationError(name, Printable(path) + " holds no " + pem + " in PEM");
    };
    return app.add_option_function<std::string>(name, read, help)
        ->type_name("FILE")
        ->envname(variable);
  };
  // NOLINTNEXTLINE(concurrency-mt-unsafe): before any thread.
  if (const char* token = std::getenv("BLINKTRACK_TOKEN")) access.token = token;
  file("--token-file", "BLINKTRACK_TOKEN_FILE", access.token,
       "Holds the token. Or set BLINKTRACK_TOKEN");
  app.add_flag("--tls", access.tls, "Use TLS, and trust the system's authorities")
      ->envname("BLINKTRACK_TLS");
  file("--ca", "BLINKTRACK_CA", access.ca, "Use TLS, and trust this authority", "CERTIFICATE");
  CLI::Option* certificate = file("--certificate", "BLINKTRACK_CERTIFICATE", access.certificate,
                                  "A client certificate", "CERTIFICATE");
  certificate->needs(file("--key", "BLINKTRACK_KEY", access.key, "Its private key", "PRIVATE KEY"));
  app.parse_complete_callback([&access] {
    access.token = CLI::detail::trim_copy(access.token);
    if (!std::ranges::all_of(access.token,
                             [](char letter) { return letter > ' ' && letter < 0x7f; }))
      throw CLI::ValidationError(
          "--token-file or BLINKTRACK_TOKEN must hold one token alone, which is one word of ASCII "
          "characters");
  });
}

void AddHelperCommands(CLI::App& app, CommandLine& line) {
  const auto add = std::bind_front(AddCommand, std::ref(app), std::ref(line));
  add("doctor", "Check the connection, the clock, permissions and rates, and say what to fix",
      "  blinktrack doctor", Doctor);
  add("ping", "Succeed if the server answers, if only to ask for a token", "  blinktrack ping",
      Ping);
  add("completion", "Print a shell's completion script", "  source <(blinktrack completion bash)",
      [](const Invocation& call) {
        PrintCompletionScript(call.name);
        return grpc::Status::OK;
      })
      ->add_option("SHELL", line.name, "bash, zsh or fish")
      ->required()
      ->check(CLI::IsMember({"bash", "zsh", "fish"}).description(""));
  add("manual", "Print the manual page", "  blinktrack manual | man -l -",
      [&app](const Invocation& /*call*/) {
        PrintManual(app);
        return grpc::Status::OK;
      });
}

}  // namespace

void DefineCommandLine(CLI::App& app, CommandLine& line) {
  app.name("blinktrack")->description("Watches and controls a blinktrack server.");
  app.set_version_flag("--version", "blinktrack " BLINKTRACK_VERSION);
  app.add_option("-s,--server", line.server, "The server's address")
      ->type_name("HOST:PORT")
      ->envname("BLINKTRACK_SERVER")
      ->capture_default_str();
  app.add_flag("--json", line.json, "Print proto3 JSON, one message a line");
  AddAccessOptions(app, line.access);
  app.require_subcommand(0, 1);
  AddDeviceCommands(app, line);
  AddTrackingCommands(app, line);
  AddSetupCommands(app, line);
  AddInputCommand(app, line);
  AddCalibrateCommand(app, line);
  AddHelperCommands(app, line);
  app.footer(
      "Examples:\n  blinktrack devices\n  blinktrack watch\n  blinktrack set left threshold=150\n  "
      "blinktrack set --help");
}

}  // namespace blinktrack::cli
