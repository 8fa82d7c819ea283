// The function behind each command of `blinktrack`, and its options.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <optional>
#include "blinktrack/client.h"
#include "clients/cli/input/head_mouse.h"
#include "clients/cli/input/pen_clicks.h"
#include "clients/cli/input/region.h"

namespace blinktrack::cli {

// What every command is given.
struct Invocation {
  Client& client;
  bool json = false;
  std::string device;
  std::string name;  // Of a setting, an action, a procedure or a file.
  std::vector<std::string> words;
};

struct WatchOptions {
  double max_rate_hz = 0;
  uint64_t count = 0;  // Stop after this many samples, unless it is 0.
  bool smooth = false;
  double prediction_s = 0;
};

struct CalibrateOptions {
  std::vector<double> angles;
  std::vector<double> distances;
  std::optional<double> dip_degrees;
  v1::WallTargets targets;
  v1::DisplaySize display;
  bool pattern = false;
  bool screen = false;
  bool review = false;
  bool reset = false;
};

struct BurstOptions {
  int frames = 5;
  double interval_s = 0;
  bool external = false;
};

struct RecordOptions {
  double seconds = 0;
  bool without_frames = false;
};

struct InputOptions {
  bool touch = false;
  std::string backend;  // Empty to choose the best.
  ClickOptions click;
  HeadOptions head;
  std::string monitor;
  std::optional<PixelBox> region;
  std::optional<PixelBox> desktop;
};

// An UNAVAILABLE with details, by which it differs from a failed connection as the server's do.
inline grpc::Status Unavailable(const std::string& reason) {
  return {grpc::UNAVAILABLE, reason, reason};
}

grpc::Status ShowDevices(const Invocation& call);
grpc::Status Doctor(const Invocation& call);
grpc::Status Ping(const Invocation& call);
grpc::Status GetSettings(const Invocation& call);
grpc::Status SetSettings(const Invocation& call, bool reset);
grpc::Status Record(const Invocation& call, const RecordOptions& options);
grpc::Status RunAction(const Invocation& call);
grpc::Status Recenter(const Invocation& call, bool reset, bool save);
grpc::Status Calibrate(const Invocation& call, const CalibrateOptions& options);
grpc::Status WritePattern(const Invocation& call, const v1::DisplaySize& display);
grpc::Status Discover(const Invocation& call, bool network);
grpc::Status ShowConfig(const Invocation& call);
grpc::Status ApplyConfig(const Invocation& call);
grpc::Status ResetConfig(const Invocation& call);
grpc::Status Burst(const Invocation& call, const BurstOptions& options);
grpc::Status Input(const Invocation& call, const InputOptions& options);
grpc::Status Snapshot(const Invocation& call);
grpc::Status Watch(const Invocation& call, const WatchOptions& options);

}  // namespace blinktrack::cli
