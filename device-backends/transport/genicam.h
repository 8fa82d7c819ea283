// GigE Vision and USB3 Vision cameras, through Aravis. Features have the names of GenICam's
// Standard Features Naming Convention.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "device-backends/base/status.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

// The numeric features. Aravis knows each maker's older names for them.
enum class GenicamNumber : uint8_t {
  kWidth,
  kHeight,
  kOffsetX,
  kOffsetY,
  kExposureUs,
  kGain,
  kRateHz
};

struct GenicamReading {
  double value = 0;
  double min = 0;
  double max = 0;
  double step = 0;  // 0 if any value is allowed.
};

struct GenicamFrame {
  ByteSpan bytes;  // Empty if the frame is incomplete. Its ID and stamp may then be stale.
  int width = 0;
  int height = 0;
  int row_padding = 0;  // In bytes.
  uint64_t id = 0;
  uint64_t timestamp_ns = 0;  // By the camera's clock, or 0.
  Duration age{};             // Since its first packet came.
  uint64_t skipped = 0;       // Older frames that were waiting, and were dropped.

  // Totals since the stream started. Only GigE has packets.
  uint64_t lost_packets = 0;
  uint64_t resent_packets = 0;
};

// What limits a running stream. Each number is 0 if it does not apply.
struct GenicamLink {
  int packet_bytes = 0;
  size_t usb_frame_bytes = 0;
};

// An open camera. It belongs to one thread. FailedPrecondition means that the camera refused, and
// any other error that it is lost.
class GenicamCamera {
 public:
  virtual ~GenicamCamera() = default;

  // These three give nothing if the camera lacks the feature.
  virtual std::optional<GenicamReading> Read(GenicamNumber feature) = 0;
  virtual std::string ReadText(const char* feature) = 0;
  virtual std::vector<std::string> ChoicesOf(const char* feature) = 0;

  // Writing the exposure or the gain turns its automatic mode off, and the rate any trigger.
  virtual absl::Status Write(GenicamNumber feature, double value) = 0;
  virtual absl::Status WriteText(const char* feature, const std::string& text) = 0;
  // Starts each frame on a pulse from this TriggerSource. An empty one turns triggering off.
  virtual absl::Status SetTrigger(const std::string& source) = 0;

  // The region, the pixel format and the trigger can be set only while the stream is stopped.
  virtual absl::StatusOr<GenicamLink> Start() = 0;
  virtual void Stop() = 0;
  // The newest frame that is waiting, valid until the next call.
  virtual absl::StatusOr<std::optional<GenicamFrame>> NewestFrame(Duration timeout) = 0;
};

// One exposure that Aravis's fake camera wants drawn.
struct FakeExposure {
  static constexpr int kSensorWidth = 640;
  static constexpr int kSensorHeight = 480;

  std::span<uint8_t> bytes;
  int bytes_per_pixel = 1;
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;
  double exposure_us = 0;
  double gain = 0;
  bool triggered = false;
};

// Draws an exposure on the stream's thread, and returns its time stamp. If no trigger pulse comes
// soon it returns nothing, and is called again.
using FakeSensor = std::function<std::optional<uint64_t>(const FakeExposure&)>;

// Which camera to open. Opening broadcasts nothing.
struct GenicamSelector {
  std::string address;  // A GigE camera's IPv4 address. If it is empty, the camera is on USB.
  std::string serial;   // A USB camera's, or empty if there is only one.
  FakeSensor fake;      // If it is set, the camera is Aravis's fake one.
};

struct GigeCamera {
  std::string name;
  std::string address;
};

// The functions that the Aravis module exports, under these names.
using FindGigeFunction = void(std::vector<GigeCamera>& cameras);
inline constexpr const char* kFindGigeSymbol = "BlinktrackFindGige";
using OpenGenicamFunction = void(const GenicamSelector& selector,
                                 absl::StatusOr<std::unique_ptr<GenicamCamera>>& camera);
inline constexpr const char* kOpenGenicamSymbol = "BlinktrackOpenGenicam";

absl::Status LoadGenicamModule();

// Broadcasts on every interface, and waits about a second for the answers.
absl::StatusOr<std::vector<GigeCamera>> FindGigeCameras();
// NotFound means that the camera is not there.
absl::StatusOr<std::unique_ptr<GenicamCamera>> OpenGenicam(const GenicamSelector& selector);

}  // namespace blinktrack
