// The device interface: a driver talks, a decoder listens, and a DeviceType describes both.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include <any>
#include <optional>
#include <stop_token>
#include "device-backends/core/action.h"
#include "device-backends/core/observations.h"
#include "device-backends/core/settings.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

namespace scene {
struct SceneView;
}

using ErrorCounts = std::map<std::string, uint64_t>;
using Details = std::map<std::string, std::string>;

// Turns timed bytes into observations. It owns no thread, clock, file or socket, and no bytes
// can make it fail. One thread at a time calls it.
class Decoder {
 public:
  virtual ~Decoder() = default;
  // Gives the settings now in force. Called before the first record, and after every change.
  virtual void Configure(const Values& settings) = 0;
  virtual void Decode(const WireRecord& record, Observer& observer) = 0;
  // For a record that a decoder which starts later must hear too: a key, under which it replaces an
  // earlier one. There may be a few hundred keys.
  virtual std::optional<int> RetainedKey(const WireRecord& /*record*/) const {
    return std::nullopt;
  }
  // No more records will come.
  virtual void Finish(Observer& /*observer*/) {}
  virtual ErrorCounts errors() const = 0;
};

struct Condition {
  bool silent = false;  // Data is due, and none comes.
  std::string reason;   // The likely cause and remedy, or a warning, or nothing.
};

// These errors of Apply and Act are the request's fault. Any other means that the device needs a
// new start.
inline bool IsRefusal(const absl::Status& status) {
  return absl::IsInvalidArgument(status) || absl::IsFailedPrecondition(status) ||
         absl::IsCancelled(status);
}

// Talks to one device, and tells its WireListener all that passes. It belongs to that device's
// thread, and no call waits without a limit. After any error the server calls Stop, and later
// Start again.
class Driver {
 public:
  virtual ~Driver() = default;

  // Finds and starts the device, and returns the settings really in force. NotFound means that
  // the device is absent.
  virtual absl::StatusOr<Values> Start(const Values& settings) = 0;
  // Waits for data until `deadline` at most.
  virtual absl::Status Poll(Time deadline) = 0;
  // Takes a whole set of valid settings, and returns those really in force.
  virtual absl::StatusOr<Values> Apply(const Values& settings) = 0;
  // Runs one of the type's actions, with a whole set of valid arguments.
  virtual absl::Status Act(const std::string& action, const Values& /*arguments*/,
                           ActionReporter& /*reporter*/) {
    return Invalid("there is no action {}.", action);
  }
  // Once it has started: the type's settings as this very device has them, if they differ.
  virtual std::optional<SettingsTable> own_settings() const { return std::nullopt; }
  // The settings that an action or the driver itself has changed, with their new values.
  virtual Values TakeChanges() { return {}; }
  // Leaves the device at rest, as far as it still answers, and lets go of it.
  virtual void Stop() = 0;

  virtual Condition condition() const = 0;
  virtual Details details() const = 0;
};

struct DriverContext {
  std::string id;
  Values keys;  // The device's own keys from the configuration.
  WireListener* wire = nullptr;
  std::stop_token stop;  // A driver that waits for long gives up when this is requested.
                         // Set if the device is emulated: what its emulator looks at.
  std::shared_ptr<const scene::SceneView> emulated;
  // Empty at first, and the same for all of a type, for what they share. Only the thread that makes
  // the drivers may use it.
  std::any* shared = nullptr;
};

// Chooses the pipelines behind a decoder.
enum class DeviceKind : uint8_t {
  kRunCamera,
  kImageCamera,
  kSpotCamera,
  kHeadset,
  kTiltTracker,
  kLaserController
};

constexpr bool IsCamera(DeviceKind kind) {
  return kind == DeviceKind::kRunCamera || kind == DeviceKind::kImageCamera ||
         kind == DeviceKind::kSpotCamera;
}

struct DeviceType {
  std::string name;
  DeviceKind kind = DeviceKind::kRunCamera;
  bool may_give_colour = false;  // Its frames can have chroma planes.
  // What it tracks besides itself, from part 1. Their sources are ID/PART.
  std::vector<std::string> parts;
  // What the device says. A wire log that names no channel means the first.
  std::vector<Channel> channels;
  SettingsTable keys;
  SettingsTable settings;
  std::vector<Action> actions;
  std::function<std::unique_ptr<Decoder>()> make_decoder;

  std::function<std::unique_ptr<Driver>(const DriverContext&)> make_driver;
  // Says, before any starts, whether a device with these settings can run beside those admitted
  // before it. May be empty.
  std::function<absl::Status(const DriverContext&, const Values&)> admit;
};

}  // namespace blinktrack
