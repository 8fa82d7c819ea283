// The device interface. A Driver does a device's I/O, a Decoder parses the bytes, and a DeviceType
// describes the device and creates both.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "device-backends/base/shared_objects.h"
#include "device-backends/core/action.h"
#include "device-backends/core/observations.h"
#include "device-backends/core/settings.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

using ErrorCounts = std::map<std::string, uint64_t>;
using Details = std::map<std::string, std::string>;

// Turns timestamped bytes into observations. It owns no thread, clock, file or socket, and accepts
// any input without failing. One thread at a time calls it, except that a record of
// Channel::kInput may be decoded while one of Channel::kFrame is.
class Decoder {
 public:
  virtual ~Decoder() = default;
  // Gives the settings now in force. Called before the first record, and after every change.
  virtual void Configure(const Values& settings) = 0;
  virtual void Decode(const WireRecord& record, Observer& observer) = 0;
  // Returns a key if a decoder that starts later, as in a replay, needs this record too. Only the
  // latest record is kept for each key. There may be a few hundred keys.
  virtual std::optional<int> RetainedKey(const WireRecord& /*record*/) const {
    return std::nullopt;
  }
  // Called after the last record.
  virtual void Finish(Observer& /*observer*/) {}
  virtual ErrorCounts errors() const = 0;
};

struct Condition {
  bool silent = false;  // Data is overdue.
  std::string reason;   // The likely cause and remedy, or a warning, or nothing.
};

// Whether an error from Apply or Act only rejects the request. After any other error the device
// must be restarted.
inline bool IsRefusal(const absl::Status& status) {
  return absl::IsInvalidArgument(status) || absl::IsFailedPrecondition(status) ||
         absl::IsCancelled(status);
}

// Does the I/O for one device, and passes all traffic to its WireListener. Only that device's
// thread calls it, and every call has a timeout. After any error the server calls Stop, and later
// Start.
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
  // After Start or Apply: this unit's table of settings, if it differs from that of its DeviceType.
  virtual std::optional<SettingsTable> own_settings() const { return std::nullopt; }
  // The settings that an action or the driver itself has changed, with their new values.
  virtual Values TakeChanges() { return {}; }
  // Leaves the device idle, if it still responds, and releases it.
  virtual void Stop() = 0;

  virtual Condition condition() const = 0;
  virtual Details details() const = 0;
};

struct DriverContext {
  std::string id;
  Values keys;  // The device's own keys from the configuration.
  WireListener* wire = nullptr;
  std::stop_token stop;             // Ends a driver's long waits.
  SharedObjects* shared = nullptr;  // For what several drivers share, such as a bus.
};

// What a device's decoder gives. The server chooses the device's pipeline by these.
enum class Capability : uint8_t {
  kRuns,            // Observer::OnRuns.
  kImages,          // Observer::OnImage.
  kColour,          // The images can have chroma planes.
  kSpots,           // Observer::OnSpot.
  kTrackedHeadset,  // OnImu, OnLedModel and OnLens, and OnImage from a camera that sees the LEDs.
  kTilt,            // Observer::OnTilt.
  kSyncCount,       // Observer::OnSyncCount: the device is a laser controller.
};

// A piece of hardware that a device of some type could use.
struct FoundDevice {
  std::string description;
  Values keys;                       // Those that select it.
  Values settings;                   // Those that suit most uses.
  std::vector<std::string> aliases;  // Its node's other paths.
  std::string problem;               // Why it cannot be opened, with the remedy.
  bool unconfirmed = false;          // Something else may be there, as on a serial port.
};

struct DeviceType {
  std::string name;
  std::vector<Capability> capabilities;
  // The names of the device's further tracked parts, numbered from 1. Their sources are ID/PART.
  std::vector<std::string> parts;
  // The channels on which the device sends. The first is the default in a wire log.
  std::vector<Channel> channels;
  SettingsTable keys;
  SettingsTable settings;
  std::vector<Action> actions;
  std::function<std::unique_ptr<Decoder>()> make_decoder;
  std::function<std::unique_ptr<Driver>(const DriverContext&)> make_driver;
  // Checks, before any device starts, that one with these settings can run beside those already
  // admitted. May be empty.
  std::function<absl::Status(const DriverContext&, const Values&)> admit;

  // Lists the hardware that is present, and writes to none of it. Only with `network` may it send a
  // broadcast. May be empty.
  std::function<absl::StatusOr<std::vector<FoundDevice>>(bool network)> discover;

  bool Has(Capability capability) const { return std::ranges::count(capabilities, capability) > 0; }
  // Whether a stage can use the device's blobs.
  bool IsCamera() const {
    return Has(Capability::kRuns) || Has(Capability::kImages) || Has(Capability::kSpots);
  }
};

}  // namespace blinktrack
