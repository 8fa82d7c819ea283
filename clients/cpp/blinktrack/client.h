// The C++ client library's main header.
#pragma once

#include <map>
#include <variant>
#include <vector>

#include "blinktrack/connection.h"
#include "blinktrack/latest.h"
#include "blinktrack/pointer_events.h"
#include "blinktrack/projection.h"
#include "blinktrack/samples.h"

namespace blinktrack {

// Null, in a change, means the configured value.
struct SettingValue
    : std::variant<std::nullptr_t, bool, double, std::string, std::vector<SettingValue>> {
  using variant::variant;
  // NOLINTNEXTLINE(google-explicit-constructor): a whole number converts like any other.
  SettingValue(int number) : variant(static_cast<double>(number)) {}
};
using SettingValues = std::map<std::string, SettingValue>;

struct StreamOptions {
  std::vector<std::string> sources;  // Empty means all.
  double max_rate_hz = 0;
  // For pointers and poses.
  std::optional<v1::Smoothing> smoothing;
  double prediction_seconds = 0;
};

// A blinktrack server's client. Its functions throw ClientError. Any thread may call it, and it
// must outlive its streams.
//
//   blinktrack::Client client("127.0.0.1:50051");
//   for (const auto& frame : client.Pointers()) ...
class Client : public Connection {
 public:
  using Connection::Connection;

  Samples<v1::PointerFrame> Pointers(const StreamOptions& options = {});
  Samples<v1::BlobFrame> Blobs(const StreamOptions& options = {});
  Samples<v1::LedFrame> Leds(const StreamOptions& options = {});
  Samples<v1::Pose> Poses(const StreamOptions& options = {});
  Samples<v1::Readings> Readings(const StreamOptions& options = {});
  PointerEventStream PointerEvents(const StreamOptions& options = {}) {
    return PointerEventStream(Pointers(options));
  }

  v1::ListDevicesResponse ListDevices();
  SettingValues Settings(const std::string& device);
  // Makes all the changes or none, and returns the values really applied.
  SettingValues Set(const std::string& device, const SettingValues& values);

  // The server's clock minus this machine's system clock, to within half a round trip.
  std::chrono::nanoseconds ClockOffset();
};

}  // namespace blinktrack
