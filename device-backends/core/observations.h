// The decoders' output. An observation's data is valid only during the Observer call.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "device-backends/core/camera_settings.h"
#include "device-backends/core/lens.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

// What is known of a frame's exposure time.
struct FrameTiming {
  Time arrival;
  uint32_t counter = 0;         // The camera's count of exposures.
  int counter_bits = 8;         // 0 if the camera has no counter.
  Seconds period{};             // From one count to the next, by the data sheet.
  Duration latency{};           // From the exposure to the earliest possible arrival.
  bool restarted = false;       // The camera was stopped since its last frame.
  std::optional<Time> exposed;  // An estimate that is free of the host's delays.
  Seconds shutter{};            // How long each row is exposed, or 0 if that is unknown.
  Duration waited{};  // From when the frame began to arrive: it waited for its end, or for a read.
  std::optional<double>
      device_s;  // The camera's own time stamp, on a clock that may start anywhere.
};

// Adjacent cells above the threshold in one row, both ends included.
struct Run {
  int row;
  int first;
  int last;
};

// Maps a camera's cells, the units of its runs, to pixels.
struct CellGrid {
  int width = 0;  // Of the picture, in pixels.
  int height = 0;
  int cells_per_pixel = 1;  // Along a row.
  int first_column = 0;     // The cell at the centre of pixel 0, 0.
  int first_row = 0;
};

// A frame from a camera that applies the threshold itself.
struct RunFrame {
  FrameTiming timing;
  CellGrid grid;
  std::span<const Run> runs;  // By row, then from left to right.
};

struct ImageFrame {
  FrameTiming timing;
  Image image;
  int stamped_pixels = 0;  // At the start of the top row. They hold data, not light.
};

// A frame from a camera that finds its one target itself.
struct SpotFrame {
  struct Spot {
    double x = 0;
    double y = 0;
    double area = 0;
    std::optional<Rectangle> box;
    std::optional<double> confidence;  // From 0 to 1.
  };

  FrameTiming timing;
  int width = 0;
  int height = 0;
  std::optional<Spot> spot;
};

enum class PixelFormat : uint8_t { kGrey, kRgb, kCrYCb };

constexpr int BytesPerPixel(PixelFormat format) { return format == PixelFormat::kGrey ? 1 : 3; }

// How to show a picture.
struct PictureStyle {
  std::string_view content = "frame";
  PixelFormat format = PixelFormat::kGrey;
  double pixel_aspect = 1;  // A pixel's width over its height.
};

// A picture for display only, on which no blob detection runs.
struct Snapshot {
  Time arrival;
  Time exposed;
  Image image;
  PictureStyle style;
};

struct Reading {
  std::string_view name;
  std::string_view unit;
  std::span<const double> values;
};

// Named values with units, which the pipelines pass on without interpreting them.
struct Measurements {
  Time arrival;
  Time measured;
  std::span<const Reading> readings;
};

// A laser controller's report of its count of the cameras' exposures.
struct SyncCount {
  Time arrival;
  Time edge;  // The latest possible start of the exposure with this count.
  uint8_t count = 0;
  Seconds period{};
  bool blinking = false;  // The controller has the sync signal and its codes.
  bool leading = false;   // The controller triggers the cameras.
  bool slipped = false;   // An edge may have been missed or added since the last report.
  // While probing, the controller turns every laser off at the counts for which IsProbe is true.
  bool probing = false;
  int first_probe = 0;
  int probe_spacing = 1;

  bool IsProbe(int64_t other) const {
    return static_cast<uint8_t>(other) % probe_spacing == first_probe;
  }
};

// One report of a two-axis tilt sensor, which may have a two-axis compass or buttons.
struct TiltReport {
  Time arrival;
  Time measured;
  int part = 0;
  double pitch = 0;
  double roll = 0;
  std::optional<std::array<double, 2>> compass;  // The raw sine and cosine readings.
  // Clockwise. Set by a device that calibrates itself, whose pitch and roll are then in degrees
  // too, positive nose up and right side down. Otherwise pitch and roll are raw readings.
  std::optional<double> heading_degrees;
  uint32_t buttons = 0;
  std::optional<uint8_t> button_byte;
};

// In a head's own axes, x is to the right, y up and z backwards.
using Vec3 = std::array<double, 3>;

// The mean IMU reading over an interval of the device's clock.
struct ImuSample {
  double end_s = 0;
  double length_s = 0;
  Vec3 acceleration{};      // In m/s², with gravity, so upwards at rest.
  Vec3 angular_velocity{};  // In rad/s.
};

// One flash of a headset's LEDs, for which it also triggered its camera.
struct Flash {
  double middle_s = 0;  // In the IMU's time.
  double period_s = 0;
  std::optional<int> phase;  // Which bit of their codes the LEDs showed, if they blink.
};

struct ImuReport {
  Time arrival;
  Duration latency{};      // From the newest sample to the earliest possible arrival.
  bool restarted = false;  // The device's clock jumped, so some motion is unknown.
  double lost_s = 0;       // Time missing since the last report. A sample in it is interpolated.
  std::span<const ImuSample> samples;  // Oldest first, and at least one.
  std::optional<Flash> flash;          // The most recent flash.
};

// The positions of a headset's LEDs, in metres in its own axes. An LED's ID is its index.
struct LedModel {
  static constexpr int kMaxLeds = 64;
  static constexpr int kPhases = 10;

  struct Led {
    Vec3 position{};
    Vec3 normal{};      // Of unit length.
    uint16_t code = 0;  // Bit k is 1 if it is bright in phase k.
  };

  std::vector<Led> leds;
  Vec3 imu_position{};
};

// Receives a decoder's output. A pipeline overrides the methods that it needs.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void OnRuns(const RunFrame& /*frame*/) {}
  virtual void OnImage(const ImageFrame& /*frame*/) {}
  virtual void OnSpot(const SpotFrame& /*frame*/) {}
  virtual void OnSnapshot(const Snapshot& /*snapshot*/) {}
  virtual void OnMeasurements(const Measurements& /*measurements*/) {}
  virtual void OnTilt(const TiltReport& /*report*/) {}
  virtual void OnSyncCount(const SyncCount& /*sync*/) {}
  virtual void OnImu(const ImuReport& /*report*/) {}
  virtual void OnLedModel(const LedModel& /*model*/) {}
  virtual void OnLens(const Lens& /*lens*/) {}
};

}  // namespace blinktrack
