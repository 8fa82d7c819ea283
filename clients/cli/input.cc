// `blinktrack input`: makes a mouse or a touch screen of a wall's pens, or a mouse of a head.

#include <fmt/format.h>

#include <csignal>
#include <thread>

#include "clients/cli/commands.h"
#include "clients/cli/output.h"

namespace blinktrack::cli {
namespace {

// A frozen server or a cut cable sends nothing, and the connection takes far longer to fail.
constexpr std::chrono::seconds kMaxSilence{1};

// Gives `on_sample` each sample, and calls `release` whenever they stop coming. The two never run
// at once.
template <typename Sample>
void FollowSamples(Samples<Sample> samples, const std::function<void(const Sample&)>& on_sample,
                   const std::function<void()>& release) {
  std::mutex mutex;
  auto heard_at = std::chrono::steady_clock::now();
  const std::jthread watchdog([&](const std::stop_token& stop) {
    std::condition_variable_any timer;
    for (std::unique_lock lock(mutex); !stop.stop_requested();) {
      if (std::chrono::steady_clock::now() >= heard_at + kMaxSilence) {
        release();
        heard_at = std::chrono::steady_clock::now();
      }
      timer.wait_until(lock, stop, heard_at + kMaxSilence, [] { return false; });
    }
  });
  using Outcome = Samples<Sample>::Outcome;
  for (Sample sample;;) {
    const auto outcome = samples.Read(sample);
    const std::scoped_lock lock(mutex);
    heard_at = std::chrono::steady_clock::now();
    outcome == Outcome::kSample ? on_sample(sample) : release();
    if (outcome == Outcome::kEnd) return;
  }
}

std::unique_ptr<Mouse> MakeMouse(const InputOptions& options, bool relative) {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets the environment.
  const bool has_x11 = std::getenv("DISPLAY") != nullptr;
  if (options.backend == "uinput" || (options.backend.empty() && (CanUseUinput() || !has_x11)))
    return MakeUinputMouse(relative);
  if (options.backend.empty())
    fmt::print(stderr, "/dev/uinput cannot be used, so this mouse reaches only X11 programs.\n");
  return MakeXtestMouse();
}

Region RegionOf(const InputOptions& options) {
  if (options.region)
    return {*options.region, options.desktop ? *options.desktop : DesktopOfX11().whole};
  if (options.monitor.empty()) return {};
  const Desktop desktop = DesktopOfX11();
  if (const auto found = desktop.monitors.find(options.monitor); found != desktop.monitors.end())
    return {found->second, desktop.whole};
  std::vector<std::string> names;
  names.reserve(desktop.monitors.size());
  for (const auto& [name, box] : desktop.monitors) names.push_back(name);
  throw std::runtime_error(fmt::format("there is no monitor \"{}\". The desktop has: {}.",
                                       options.monitor, fmt::join(names, ", ")));
}

void DriveByPens(Client& client, const v1::Wall& wall, const InputOptions& options) {
  const Region region = RegionOf(options);
  const std::unique_ptr<TouchScreen> screen = options.touch ? MakeUinputTouchScreen() : nullptr;
  const std::unique_ptr<Mouse> mouse = options.touch ? nullptr : MakeMouse(options, false);
  std::optional<PenMouse> pen_mouse;
  if (mouse) pen_mouse.emplace(*mouse);
  const auto show = [&](std::vector<Contact> contacts) {
    for (Contact& contact : contacts) contact.place = region.OnDesktop(contact.place);
    pen_mouse ? pen_mouse->SetContacts(contacts) : screen->SetContacts(contacts);
  };
  ClickOptions click = options.click;
  if (wall.size().width() > 0) click.aspect = wall.size().height() / wall.size().width();
  PenClicks clicks(click);
  fmt::print(stderr, "The pens of {} are a {}. Ctrl-C stops it.\n", Printable(wall.id()),
             options.touch ? "touch screen" : "mouse");
  FollowSamples<v1::PointerFrame>(
      client.Pointers({.sources = {wall.id()}}),
      [&](const v1::PointerFrame& frame) { show(clicks.OnFrame(frame)); },
      [&] {
        clicks.Reset();
        show({});
      });
}

// `sources` has the head, and then any hand controller.
void DriveByHead(Client& client, const std::vector<std::string>& sources,
                 const InputOptions& options) {
  if (options.touch || options.region || !options.monitor.empty())
    throw std::runtime_error(
        "a head moves a mouse from wherever it is, so --as touch, --monitor and --region need a "
        "wall.");
  const std::unique_ptr<Mouse> mouse = MakeMouse(options, true);
  HeadMouse head(*mouse, sources.front(), options.head);
  fmt::print(stderr, "{} is a mouse. Ctrl-C stops it.\n", Printable(sources.front()));
  FollowSamples<v1::Pose>(client.Poses({.sources = sources}),
                          std::bind_front(&HeadMouse::OnPose, &head),
                          std::bind_front(&HeadMouse::Reset, &head));
}

grpc::Status Drive(const Invocation& call, const InputOptions& options) {
  const v1::ListDevicesResponse room = call.client.ListDevices();
  std::vector<std::string> heads;
  for (const v1::Device& device : room.devices()) {
    for (const v1::Output& output : device.outputs()) {
      if (output.kind() == "pose") heads.push_back(output.source());
    }
  }
  std::string source = call.device;
  if (source.empty() && room.walls_size() == 1) source = room.walls(0).id();
  if (source.empty() && room.walls().empty() && !heads.empty() &&
      heads.size() - std::ranges::count(heads, heads[0] + "/puck") == 1)
    source = heads[0];
  if (const auto wall = std::ranges::find(room.walls(), source, &v1::Wall::id);
      wall != room.walls().end()) {
    DriveByPens(call.client, *wall, options);
  } else if (std::ranges::count(heads, source) > 0) {
    std::vector sources = {source};
    if (std::ranges::count(heads, source + "/puck") > 0) sources.push_back(source + "/puck");
    DriveByHead(call.client, sources, options);
  } else {
    for (const v1::Wall& each : room.walls()) heads.insert(heads.begin(), each.id());
    if (heads.empty()) return {grpc::NOT_FOUND, "the server has no wall or head."};
    return {grpc::NOT_FOUND,
            fmt::format("name one of the server's walls or heads: {}.", fmt::join(heads, ", "))};
  }
  return grpc::Status::OK;
}

}  // namespace

grpc::Status Input(const Invocation& call, const InputOptions& options) {
  // Ctrl-Z would leave a button down for as long as the command is suspended.
  std::ignore = std::signal(SIGTSTP, SIG_IGN);
  try {
    return Drive(call, options);
  } catch (const ClientError& error) {
    return error.status();
  } catch (const std::runtime_error& error) {
    return {grpc::FAILED_PRECONDITION, error.what()};
  }
}

}  // namespace blinktrack::cli
