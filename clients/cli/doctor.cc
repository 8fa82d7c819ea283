// `blinktrack doctor`: checks the connection, the clock, the devices and their permissions.

#include <fmt/format.h>

#include <thread>

#include "clients/cli/commands.h"
#include "clients/cli/device_nodes.h"
#include "clients/cli/output.h"
#include "clients/cli/stage_times.h"

namespace blinktrack::cli {
namespace {

using Milliseconds = std::chrono::duration<double, std::milli>;

constexpr std::chrono::seconds kWatchFor{1};
constexpr Milliseconds kMaxRoundTrip{20};
constexpr Milliseconds kMaxClockOffset{50};
constexpr double kMinShareOfRate = 0.8;
// Any machine skips a frame now and then.
constexpr uint64_t kMaxHarmlessSkips = 2;

class Checklist {
 public:
  explicit Checklist(bool json) : json_(json) {}

  // Without a remedy, all is well.
  void Add(const std::string& subject, const std::string& finding, const std::string& remedy = "") {
    Print(remedy.empty() ? "ok" : "problem", subject,
          remedy.empty() ? finding : finding + " " + remedy);
  }

  void Print(const std::string& verdict, const std::string& subject, const std::string& text) {
    problems_ += static_cast<int>(verdict == "problem");
    google::protobuf::Struct line;
    for (const auto& [name, value] :
         {std::pair("verdict", verdict), {"subject", subject}, {"text", text}})
      (*line.mutable_fields())[name].set_string_value(value);
    PrintLine(json_ ? JsonOf(line) : Printable(fmt::format("{:9}{}: {}", verdict, subject, text)));
  }

  int problems() const { return problems_; }

 private:
  const bool json_;
  int problems_ = 0;
};

// The server may run as another user, or elsewhere, so these matter only while there is another
// problem.
void CheckPermissions(bool has_problem, Checklist& checklist) {
  const std::vector<DeviceNode> nodes = FindDeviceNodes();
  if (nodes.empty()) checklist.Add("permissions", "this machine has no device to check.");
  for (const DeviceNode& node : nodes) {
    checklist.Print(node.remedy.empty() ? "ok"
                    : has_problem       ? "problem"
                                        : "note",
                    node.path,
                    node.remedy.empty()
                        ? fmt::format("{}, which you may open.", node.what)
                        : fmt::format("{}, which a server that you start cannot open. {}",
                                      node.what, node.remedy));
  }
}

void CheckLink(Client& client, Checklist& checklist) {
  Milliseconds trip = std::chrono::hours(1);
  for (int i = 0; i < 5; ++i) {
    v1::GetTimeResponse time;
    const auto start = std::chrono::steady_clock::now();
    client.Call(&Client::Tracking::GetTime, {}, time);
    trip = std::min<Milliseconds>(trip, std::chrono::steady_clock::now() - start);
  }
  checklist.Add("connection",
                fmt::format("{} answers in {:.1f} ms.", client.address(), trip.count()),
                trip > kMaxRoundTrip ? "Pointers will lag. Use a wired network." : "");
  const Milliseconds offset = client.ClockOffset();
  checklist.Add("clock",
                fmt::format("the server's is {:+.1f} ms from this machine's.", offset.count()),
                std::chrono::abs(offset) > kMaxClockOffset + trip
                    ? "Run NTP on both, or have clients apply the clock offset."
                    : "");
}

// Returns false if it is not running.
bool CheckState(const auto& item, Checklist& checklist) {
  if (!item.reason().empty() || item.state() != v1::STATE_RUNNING)
    checklist.Print(item.state() == v1::STATE_RUNNING ? "note" : "problem", item.id(),
                    item.reason().empty() ? "it is not running." : item.reason());
  return item.state() == v1::STATE_RUNNING;
}

// The frames a second that a camera should give, or 0 if its settings do not say. A CMUcam2's rate
// also follows from its window, its baud rate and what it sees.
double ExpectedRateOf(const v1::Device& device, const SettingValues& settings) {
  const auto number = [&](const char* name) {
    const auto* value = settings.contains(name) ? std::get_if<double>(&settings.at(name)) : nullptr;
    return value == nullptr ? 0 : *value;
  };
  const auto* trigger =
      settings.contains("trigger") ? std::get_if<std::string>(&settings.at("trigger")) : nullptr;
  if (device.type() == "cmucam2" || (trigger != nullptr && *trigger != "off")) return 0;
  return number("frame_rate") / (1 + number("decimation"));
}

// A server has no settings for a camera that is another server's.
SettingValues SettingsOf(Client& client, const std::string& device) try {
  return client.Settings(device);
} catch (const ClientError& error) {
  if (error.code() == grpc::FAILED_PRECONDITION || error.code() == grpc::NOT_FOUND) return {};
  throw;
}

void CheckDevice(Client& client, const v1::Device& before, const v1::Device& device,
                 Checklist& checklist) {
  if (device.details().contains("advice"))
    checklist.Print("note", device.id(), device.details().at("advice"));
  if (!CheckState(device, checklist)) return;
  std::string remedy;
  const double expected_hz = ExpectedRateOf(device, SettingsOf(client, device.id()));
  for (const v1::Output& output : device.outputs()) {
    if (output.kind() == "blobs" && output.rate_hz() > 0 &&
        output.rate_hz() < kMinShareOfRate * expected_hz)
      remedy = fmt::format(
          "It should give {:.3g} Hz. Shorten its exposure, give it a bus of its own, or free some "
          "CPU.",
          expected_hz);
  }
  if (device.skipped_frames() > before.skipped_frames() + kMaxHarmlessSkips)
    remedy = fmt::format(
        "It skipped {} frames in a second. Lower its size or its rate, or free some CPU.",
        device.skipped_frames() - before.skipped_frames());
  for (const auto& [kind, count] : device.errors()) {
    const uint64_t earlier = before.errors().contains(kind) ? before.errors().at(kind) : 0;
    if (count > earlier)
      remedy = fmt::format("Its {} rose by {} in a second. Check its cable and its power.", kind,
                           count - earlier);
  }
  checklist.Add(device.id(), RatesOf(device.outputs()) + ".", remedy);
}

// Receives samples for a while, so that the server has deliveries to time.
void WatchSamples(Client& client) {
  const auto drain = [](auto samples) {
    return std::jthread([samples = std::move(samples)](const std::stop_token& stop) mutable {
      try {
        using Stream = decltype(samples);
        for (typename decltype(samples.begin())::value_type sample;
             samples.Read(sample, /*latest_only=*/false, stop) == Stream::Outcome::kSample;) {
        }
      } catch (const ClientError&) {  // NOLINT(bugprone-empty-catch): the next call reports it.
      }
    });
  };
  const std::array readers = {drain(client.Pointers()), drain(client.Poses()),
                              drain(client.Blobs())};
  std::this_thread::sleep_for(kWatchFor);
}

void CheckRoom(Client& client, const v1::ListDevicesResponse& before, Checklist& checklist) {
  WatchSamples(client);
  const v1::ListDevicesResponse room = client.ListDevices();
  if (room.clock_ahead_seconds() > 0) checklist.Print("problem", "clock", ClockNoteOf(room));
  if (!room.reason().empty())
    checklist.Print("problem", "cluster", room.reason());
  else if (room.devices().empty())
    checklist.Add("devices", "the server has none.", "Add a [[device]] to its configuration.");
  for (const v1::Device& device : room.devices()) {
    const auto earlier = std::ranges::find(before.devices(), device.id(), &v1::Device::id);
    CheckDevice(client, earlier == before.devices().end() ? device : *earlier, device, checklist);
    if (const auto means = StageMeansOf(device.id(), before, room); !means.empty())
      checklist.Add(device.id() + " latency", SharesOf(means));
  }
  for (const v1::Wall& wall : room.walls()) {
    if (CheckState(wall, checklist)) checklist.Add(wall.id(), RatesOf(wall.outputs()) + ".");
    if (wall.calibration().empty())
      checklist.Print("note", wall.id(),
                      "it is not calibrated. `blinktrack calibrate` guides you.");
  }
}

}  // namespace

grpc::Status Doctor(const Invocation& call) {
  Checklist checklist(call.json);
  try {
    const v1::ListDevicesResponse room = call.client.ListDevices();
    CheckLink(call.client, checklist);
    CheckRoom(call.client, room, checklist);
  } catch (const ClientError& error) {
    CheckPermissions(/*has_problem=*/true, checklist);
    return error.status();
  }
  CheckPermissions(checklist.problems() > 0, checklist);
  if (checklist.problems() == 0) return grpc::Status::OK;
  return {grpc::FAILED_PRECONDITION, fmt::format("{} to fix.", checklist.problems())};
}

}  // namespace blinktrack::cli
